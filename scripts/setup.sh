# shellcheck shell=bash
# Sourced by ./dev. Installs what is missing, and says so; when nothing is, it takes no time.

TOOLS=${TACTUS_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/tactus-tools}
TARGET=wasm32-unknown-unknown
WASM_SPLIT=0.2.4
export PATH="$TOOLS/bin:$TOOLS/node_modules/.bin:$TOOLS/venv/bin:$PATH"

say() { printf '\n== %s\n' "$*" >&2; }
fail() {
  printf 'dev: %s\n' "$*" >&2
  exit 1
}
has() { command -v "$1" >/dev/null; }

need_root() {
  [ "$(id -u)" = 0 ] || fail "$1 needs root. $2"
}

debian_packages() {
  local package missing=()
  has dpkg-query || fail "this needs the programs of these Debian packages: $*. Install your system's equivalents."
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  need_root "installing ${missing[*]}" "Run 'sudo apt-get install ${missing[*]}', and then this command again."
  say "Installing Debian packages: ${missing[*]}"
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs the packages that follow only if the program is not there already.
need_program() {
  has "$1" || debian_packages "${@:2}"
}

has_wasm_library() {
  compgen -G "$(rustc --print target-libdir --target $TARGET 2>/dev/null)/libstd-*.rlib" >/dev/null
}

DEBIAN_LIBRARY=/usr/lib/rustlib/$TARGET/lib
has_debian_library() {
  [ -x /usr/bin/rustc ] && [ "$(cat $DEBIAN_LIBRARY/built-by 2>/dev/null)" = "$(/usr/bin/rustc -V)" ]
}

use_debian_compiler() {
  rustup toolchain list | grep -q '^debian-wasm' || rustup toolchain link debian-wasm /usr
  export RUSTUP_TOOLCHAIN=debian-wasm
}

# Debian has a current compiler and the standard library's source, but no wasm32 build of that library.
build_debian_library() {
  need_root "building Rust's wasm32 library into /usr/lib" "Run 'sudo env PATH=\"\$PATH\" RUSTUP_HOME=~/.rustup ./dev toolchain' once."
  debian_packages rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web rust-web-llvm lld-22
  use_debian_compiler
  say "Building Rust's standard library for $TARGET (a few minutes)"
  local scratch
  scratch=$(mktemp -d)
  cargo init --quiet --lib --vcs none --name empty "$scratch"
  (
    cd "$scratch" || exit
    export RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target CARGO_PROFILE_RELEASE_PANIC=abort
    RUSTFLAGS="-Zforce-unstable-if-unmarked -Cembed-bitcode=yes" cargo build --release -Zbuild-std=std,panic_abort,test --target $TARGET
  )
  rm -rf $DEBIAN_LIBRARY
  mkdir -p $DEBIAN_LIBRARY
  find "$scratch/target/$TARGET/release/deps" \( -name '*.rlib' -o -name '*.rmeta' \) ! -name 'libempty*' -exec cp {} $DEBIAN_LIBRARY \;
  rustc -V >$DEBIAN_LIBRARY/built-by
  rm -rf "$scratch"
}

setup_toolchain() {
  has cargo || fail "Rust is not installed. Install it with rustup, and run this again."
  has_wasm_library && return
  has rustup || fail "your Rust has no $TARGET target, and there is no rustup to add it."
  has_debian_library && use_debian_compiler && return
  say "Adding the $TARGET target"
  rustup target add $TARGET && return
  say "rustup could not fetch it, so Debian's compiler will be used instead"
  build_debian_library
}

setup_development() {
  setup_toolchain
  local wanted
  wanted=$(cat scripts/bind/Cargo.* scripts/bind/src/* | cksum)
  if ! has tactus-bind || [ "$(cat "$TOOLS/bind-installed" 2>/dev/null)" != "$wanted" ]; then
    say "Installing wasm-bindgen's binder into $TOOLS (a minute or two)"
    cargo install --locked --force --root "$TOOLS" --path scripts/bind
    echo "$wanted" >"$TOOLS/bind-installed"
  fi
}

setup_release() {
  setup_development
  if ! grep -qs "wasm_split_cli_support $WASM_SPLIT " "$TOOLS/.crates.toml"; then
    say "Installing wasm-split $WASM_SPLIT into $TOOLS"
    # Not optimised: it takes far longer to build than to run.
    (cd / && CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=256 CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
      cargo install --root "$TOOLS" --features build-binary "wasm_split_cli_support@$WASM_SPLIT")
  fi
  need_program npm nodejs npm
  if [ ! -x "$TOOLS/node_modules/.bin/wasm-opt" ]; then
    say "Installing wasm-opt into $TOOLS"
    npm install --prefix "$TOOLS" binaryen@132
  fi
}

setup_browser_tests() {
  need_program npm nodejs npm
  [ -n "${CHROMIUM:-}" ] || has chromium-browser || has google-chrome || need_program chromium chromium
  need_program xz xz-utils
  # To render the printed strip with any script in it, to scan an invitation, and to serve a study.
  debian_packages poppler-utils poppler-data fonts-urw-base35 fonts-wqy-microhei zbar-tools apache2-bin
  if ! cmp -s package-lock.json node_modules/.installed; then
    say "Installing the browser tests' packages"
    npm ci --no-audit --no-fund
    cp package-lock.json node_modules/.installed
  fi
}

setup_checks() {
  setup_release
  setup_browser_tests
  { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1 || rustup component add clippy rustfmt
  if ! cmp -s tests/python/requirements.txt "$TOOLS/venv/.installed"; then
    say "Installing the reference Python packages into $TOOLS/venv"
    [ -x "$TOOLS/venv/bin/pip" ] || python3 -m venv "$TOOLS/venv" || { debian_packages python3-venv && /usr/bin/python3 -m venv "$TOOLS/venv"; }
    "$TOOLS/venv/bin/pip" install --quiet -r tests/python/requirements.txt
    cp tests/python/requirements.txt "$TOOLS/venv/.installed"
  fi
}
