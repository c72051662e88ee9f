-- What the plain builder does by itself, for Quarto.

local taken = {}

-- A heading has the anchor that JupyterLab gives it, so that one link serves both.
function Header(heading)
  local stem = pandoc.utils.stringify(heading):gsub("’", "'"):gsub(" ", "-")
  taken[stem] = (taken[stem] or -1) + 1
  heading.identifier = taken[stem] == 0 and stem or stem .. "-" .. taken[stem]
  return heading
end

-- Each page links to its notebook, which build_docs.py copies to the site.
function Pandoc(page)
  local source = pandoc.path.make_relative(quarto.doc.input_file, quarto.project.directory)
  local address = quarto.project.offset .. "/nbs/" .. source:gsub("\\", "/")
  -- As a Link, Quarto would take it for a page of the site.
  local link = '<p class="notebook"><a href="%s" download>Download this notebook</a></p>'
  page.blocks:insert(1, pandoc.RawBlock("html", link:format(address)))
  return page
end
