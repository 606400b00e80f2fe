# Sourced by scripts/test and scripts/test-core, after environment.sh. It enters the project's folder.

if [[ -n ${UMBRA_DATA:-} ]]; then UMBRA_DATA=$(realpath -e "$UMBRA_DATA"); fi
cd "$root"

failed=()

# check COMMAND...: runs a command, and remembers a failure for `finish`.
check() {
    local began=$SECONDS
    say "${*#"$root/"}"
    "$@" || failed+=("${*#"$root/"}")
    say "  took $((SECONDS - began)) s"
}

check_style() {
    check cargo fmt --check
    check cargo fmt --check --manifest-path fuzz/Cargo.toml
    check python3 -m ruff check
    check python3 -m ruff format --check
    check python3 -m mypy
}

# A Rust test that reads outside data is marked `#[ignore = "needs PART... in UMBRA_DATA"]`, where each part is a
# path or a glob. This prints the names of those below a folder whose parts are all there.
tests_with_data() {
    local name line parts part
    if [[ -z ${UMBRA_DATA:-} ]]; then return; fi
    grep -rh -A1 --include='*.rs' '^ *#\[ignore = "needs .* in UMBRA_DATA"\]' "$1" |
        sed -n '/#\[ignore/{N;s/.*"needs \(.*\) in UMBRA_DATA".*fn \([a-z0-9_]*\).*/\2 \1/p}' |
        while read -r name line; do
            read -ra parts <<<"$line"
            for part in "${parts[@]}"; do compgen -G "$UMBRA_DATA/$part" >/dev/null || continue 2; done
            echo "$name"
        done
}

# check_rust_tests FOLDER CARGO_TEST_COMMAND...: runs the tests, and then the ignored ones whose data is there.
# Other ignored tests are measurements or hosts of a node, and must not run here.
check_rust_tests() {
    local names
    mapfile -t names < <(tests_with_data "$1")
    check "${@:2}"
    if ((${#names[@]} > 0)); then check "${@:2}" -- --ignored "${names[@]}"; fi
}

finish() {
    local command
    for command in "${failed[@]}"; do say "FAILED: $command"; done
    if ((${#failed[@]} > 0)); then exit 1; fi
    say "Every check passed."
}
