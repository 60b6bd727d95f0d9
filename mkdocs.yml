site_name: SGLSP
site_dir: build/site
strict: true
# The site asks nothing of other hosts, so it has no web fonts and no repo_url.
theme:
  name: material
  font: false
  favicon: icon.svg
  icon: { logo: material/graph-outline }
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: indigo }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: indigo }
extra_css: [site.css]
hooks: [docs/hooks.py]
watch: [README.md, sglsp_core]
exclude_docs: "*.py"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^estimate$"]
            heading_level: 2
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Tutorials:
      - In the dashboard: walkthrough.md
      - Stocks: tutorials/stocks.md
      - Sensors with holes: tutorials/sensors.md
      - Trials and frequencies: tutorials/trials.md
  - Guide:
      - dashboard.md
      - method.md
      - preparation.md
      - holes.md
      - comparing.md
      - results.md
  - Look up:
      - data.md
      - yahoo.md
      - saving.md
      - python.md
      - reference.md
      - glossary.md
      - var.md
      - study.md
      - installing.md
      - upgrading.md
      - performance.md
  - The project:
      - contributing.md
      - penalty.md
      - Shipped data: shipped.md
      - Licence: licence.md
