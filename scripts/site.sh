# shellcheck shell=bash
# Sourced by ./dev. Turns the crates, the styles and public/ into a folder that any static host can serve.

BUILT=${CARGO_TARGET_DIR:-target}
DEVELOPMENT_SITE=$BUILT/site

# Quick to build and to change: the interface is not optimised, and is one file.
development_site() {
  local modules=$BUILT/$TARGET/debug site=$DEVELOPMENT_SITE
  cargo build --locked --target $TARGET -p tactus-app -p tactus-worker
  mkdir -p "$site"
  bind_if_newer worker "$modules" tactus-worker "$site"
  bind_if_newer page "$modules" tactus-app "$site"
  add_static_files "$site"
  sed '/__wasm_split/d' index.html >"$site/index.html"
  write_service_worker "$site"
}

bind_if_newer() {
  local kind=$1 modules=$2 name=$3 site=$4
  [ "$site/${name}_bg.wasm" -nt "$modules/$name.wasm" ] || tactus-bind "$kind" "$modules/$name.wasm" "$site"
}

# Small and fast, with what the first screen does not need (src/shell/later.rs) in a file of its own.
release_site() {
  local modules=$BUILT/$TARGET/web parts=$BUILT/split site=$BUILT/release-site
  # One at a time, so that the page gets none of the worker's features.
  cargo build --locked --target $TARGET --profile web -p tactus-app --features split
  cargo build --locked --target $TARGET --profile web -p tactus-worker
  rm -rf "$parts" "$site"
  wasm-split-cli --out-name tactus-app "$modules/tactus-app.wasm" "$parts"
  tactus-bind split-page "$parts/tactus-app.wasm" "$site"
  tactus-bind worker "$modules/tactus-worker.wasm" "$site"
  find "$parts" -type f ! -name tactus-app.wasm -exec cp {} "$site" \;
  shrink "$site"
  add_static_files "$site"
  write_service_worker "$site"
  rm -rf dist
  mv "$site" dist
}

shrink() {
  local features=(--enable-{simd,bulk-memory,nontrapping-float-to-int,reference-types,multivalue,sign-ext,mutable-globals})
  # In order of name, like functions lie together, and compress better.
  find "$1" -name '*.wasm' -print0 |
    xargs -0 -P 2 -I FILE wasm-opt -Oz "${features[@]}" --reorder-functions-by-name --strip-debug --strip-producers FILE -o FILE
}

add_static_files() {
  cp -R index.html public/. "$1"
  join_styles "$1"
  rm -rf "$1/manual"
  cargo run --locked --quiet -p tactus-manual -- docs "$1/manual"
}

join_styles() {
  cat style/base/*.css style/*.css >"$1/style.css"
}

# Names stay fixed, since the service worker versions the files as one set.
write_service_worker() {
  local files version list
  files=$(cd "$1" && find . -type f ! -name service-worker.js | LC_ALL=C sort)
  version=$(cd "$1" && xargs cat <<<"$files" | cksum | tr ' ' -)
  list=$(sed 's/.*/"&",/' <<<"$files" | tr -d '\n')
  sed -e "s|^const VERSION = .*|const VERSION = \"$version\";|" -e "s|^const FILES = .*|const FILES = [$list];|" \
    public/service-worker.js >"$1/service-worker.js"
}
