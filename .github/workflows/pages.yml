# Publishes the app once its tests pass. In the repository's settings, set Pages to build from GitHub Actions.
name: Publish to GitHub Pages
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency:
  group: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tactus-tools
          key: tools-${{ hashFiles('scripts/setup.sh', 'scripts/bind/**', 'tests/python/requirements.txt') }}
      # The tests install these themselves only when they run as root.
      - run: |
          sudo apt-get update
          sudo apt-get install -y xz-utils poppler-utils poppler-data fonts-urw-base35 fonts-wqy-microhei zbar-tools apache2-bin
      # This also builds dist/, so what is published is what was tested.
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist
      - id: deploy
        uses: actions/deploy-pages@v4
