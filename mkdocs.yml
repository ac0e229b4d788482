# `mkdocs build` writes the manual to site/. docs/site_pages.py adds the generated pages.
site_name: ohmstrata
site_description: True rock resistivity from well logs and surface soundings
strict: true
use_directory_urls: false  # so that the site also opens from a folder
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, python]
hooks: [docs/site_pages.py]

validation:
  anchors: warn
  unrecognized_links: warn

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3

markdown_extensions:
  - toc: {permalink: true, toc_depth: 2}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

extra_css: [site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
