# nbdev_docs reads this through the link nbs/_quarto.yml, so paths start from nbs/.
project:
  type: website
  output-dir: _docs

website:
  title: lpfair
  description: Clustering in which every row shares its cluster with rows like it
  page-navigation: true
  sidebar:
    style: docked
    search: true
    collapse-level: 1

format:
  html:
    theme: [cosmo, styles.scss]
    toc: true
    tbl-colwidths: false
    html-math-method: mathml
    grid:
      body-width: 900px
      margin-width: 190px

filters: [../tools/quarto.lua]
metadata-files: [sidebar.yml]
