# Written by tools/build_docs.py from the sections in tools/notebooks.py.
website:
  sidebar:
    contents:
    - index.ipynb
    - section: Guides
      contents:
      - guides/10_howto.ipynb
      - guides/20_classes.ipynb
      - guides/25_rules.ipynb
      - guides/30_when_not.ipynb
    - section: 'The paper: definitions'
      contents:
      - paper/00_overview.ipynb
      - paper/05_paper_map.ipynb
      - ifc/10_objective.ipynb
      - tables/40_encoding.ipynb
      - ifc/20_similarity.ipynb
      - ifc/40_problem.ipynb
      - ifc/55_vanilla.ipynb
    - section: 'The paper: results'
      contents:
      - paper/10_hardness.ipynb
      - paper/20_lp.ipynb
      - paper/25_rounding.ipynb
      - paper/30_rounding_analysis.ipynb
      - paper/35_centres.ipynb
      - paper/40_approximation.ipynb
      - paper/70_baselines.ipynb
      - paper/75_equitable.ipynb
      - paper/80_notions.ipynb
    - section: 'The paper: experiments'
      contents:
      - 60_datasets.ipynb
      - experiments/10_published.ipynb
      - experiments/20_protocol.ipynb
      - experiments/50_results.ipynb
      - experiments/60_as_published.ipynb
      - experiments/70_selective.ipynb
      - experiments/80_compared.ipynb
    - section: Reference
      contents:
      - reference/10_reference.ipynb
      - reference/20_manual.ipynb
      - reference/25_files.ipynb
      - reference/30_performance.ipynb
      - reference/40_limits.ipynb
      - reference/50_contributing.ipynb
      - reference/60_quarto.ipynb
    - section: 'Inside: what users call'
      contents:
      - 10_estimator.ipynb
      - 12_predicting.ipynb
      - 20_auditing.ipynb
      - 30_repairing.ipynb
      - 35_bounding.ipynb
      - 45_tradeoffs.ipynb
      - 50_plots.ipynb
      - 55_page.ipynb
      - 75_errors.ipynb
    - section: 'Inside: fitting'
      contents:
      - fitting/10_request.ipynb
      - fitting/20_frame.ipynb
      - fitting/30_methods.ipynb
      - fitting/40_verification.ipynb
      - fitting/50_refusal.ipynb
    - section: 'Inside: rules'
      contents:
      - rules/10_primitives.ipynb
      - rules/20_resolved.ipynb
      - rules/30_resolving.ipynb
      - rules/40_rules.ipynb
      - rules/50_checking.ipynb
    - section: 'Inside: the search'
      contents:
      - search/00_driver.ipynb
      - search/05_settings.ipynb
      - search/08_story.ipynb
      - search/10_needs.ipynb
      - search/20_fairness.ipynb
      - search/24_quotas.ipynb
      - search/28_apart.ipynb
      - search/32_penalties.ipynb
      - search/34_blocks.ipynb
      - search/36_moves.ipynb
      - search/40_sweeps.ipynb
      - search/45_levels.ipynb
      - search/50_rearranging.ipynb
      - search/55_annealing.ipynb
      - search/60_starts.ipynb
      - search/65_holding.ipynb
      - search/68_proposals.ipynb
      - search/70_patterns.ipynb
      - search/80_tournament.ipynb
      - search/88_batches.ipynb
      - search/90_refining.ipynb
      - search/95_rescue.ipynb
    - section: 'Inside: proofs'
      contents:
      - proofs/10_clauses.ipynb
      - proofs/20_chains.ipynb
      - proofs/30_causes.ipynb
      - proofs/40_prover.ipynb
      - proofs/50_exact.ipynb
      - proofs/55_exact_rules.ipynb
      - proofs/70_duality.ipynb
    - section: 'Inside: the problem'
      contents:
      - ifc/15_centreless.ipynb
      - ifc/30_relation.ipynb
      - ifc/45_answers.ipynb
      - ifc/50_kmeans.ipynb
      - ifc/60_report.ipynb
    - section: 'Inside: counting neighbours'
      contents:
      - neighbours/10_predicate.ipynb
      - neighbours/20_tree.ipynb
      - neighbours/30_neighbour_lists.ipynb
      - neighbours/40_matrix_products.ipynb
      - neighbours/50_counts.ipynb
    - section: 'Inside: tables'
      contents:
      - tables/10_dataframes.ipynb
      - tables/20_alignment.ipynb
      - tables/30_cells.ipynb
      - tables/45_sphere.ipynb
      - tables/50_samples.ipynb
      - tables/60_graphs.ipynb
    - section: 'Inside: reports'
      contents:
      - report/10_view.ipynb
      - report/20_changes.ipynb
      - report/30_explaining.ipynb
      - report/40_layout.ipynb
      - report/50_profiles.ipynb
      - report/60_tables.ipynb
      - report/70_pictures.ipynb
      - report/80_template.ipynb
    - section: 'Inside: files'
      contents:
      - io/05_files.ipynb
      - io/10_downloads.ipynb
      - io/15_charsets.ipynb
      - io/20_grids.ipynb
      - io/25_delimited.ipynb
      - io/30_calamine.ipynb
      - io/32_xlsx.ipynb
      - io/33_ods.ipynb
      - io/35_workbooks.ipynb
      - io/40_parquet.ipynb
      - io/41_formats.ipynb
      - io/42_dates.ipynb
      - io/44_numerals.ipynb
      - io/46_headers.ipynb
      - io/48_margins.ipynb
      - io/49_own_files.ipynb
      - io/50_sheets.ipynb
      - io/65_columns.ipynb
      - io/70_answers.ipynb
      - io/75_names.ipynb
      - io/90_output.ipynb
      - io/92_corrections.ipynb
      - io/95_edges.ipynb
    - section: 'Inside: the command'
      contents:
      - cli/10_console.ipynb
      - cli/20_values.ipynb
      - cli/24_flags.ipynb
      - cli/28_help.ipynb
      - cli/30_parsers.ipynb
      - cli/32_arguments.ipynb
      - cli/38_column_types.ipynb
      - cli/39_roster.ipynb
      - cli/40_loading.ipynb
      - cli/45_rules.ipynb
      - cli/50_calling.ipynb
      - cli/54_summary.ipynb
      - cli/58_outputs.ipynb
      - cli/60_commands.ipynb
      - cli/70_demo.ipynb
      - cli/75_examples.ipynb
      - cli/80_entry.ipynb
    - section: 'Inside: the experiments'
      contents:
      - experiments/24_program.ipynb
      - experiments/27_comparison.ipynb
      - experiments/30_study.ipynb
      - experiments/35_exhibits.ipynb
      - experiments/40_reproduce.ipynb
    - section: 'Inside: the runtime'
      contents:
      - runtime/05_arrays.ipynb
      - runtime/15_fingerprint.ipynb
      - runtime/20_kernel_cache.ipynb
      - runtime/25_numba_internals.ipynb
      - runtime/30_kernels.ipynb
      - runtime/32_clock.ipynb
      - runtime/35_progress.ipynb
      - runtime/40_workers.ipynb
      - runtime/45_threads.ipynb
      - runtime/60_warning_filters.ipynb
      - runtime/70_highs.ipynb
    - section: 'Inside: packaging'
      contents:
      - 80_package.ipynb
      - 85_aliases.ipynb
      - cli/99_package.ipynb
      - experiments/99_package.ipynb
      - search/99_package.ipynb
