site_name: kinetochore-abm
# The site opens from the disk, and loads nothing from elsewhere.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
exclude_docs: /scripts/
hooks: [docs/scripts/site_pages.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # Griffe cannot see the parameters of attrs classes, so `make lint` checks their names.
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - tutorial.md
  - glossary.md
  - Guides: [scenarios.md, plugins.md, hdf5.md, theory.md, tracks.md, whole-cell.md, attachments.md, fitting.md, explorer.md, running.md]
  - Tables: [keys.md, hooks.md, statistics.md, track-files.md, file-format.md]
  - Background: [methods.md, paper.md, architecture.md, CHANGELOG.md]
  - Python reference:
      - api.md
      - reference/kinetochore_abm.md
      - reference/analysis.md
      - reference/fpe.md
      - reference/plots.md
      - reference/testing.md
      - reference/returned.md
