# Sourced by the scripts. `enter_ros` sets up what is missing under .ros/ and exports an environment that has
# ROS 2, the built package and `umbra`. `enter_tools` does that for the Python tools alone, without ROS.
# Both write to standard error only and read no input.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
setup=$root/scripts/setup

say() { echo "[umbra] $*" >&2; }
fail() { say "$*"; exit 1; }

# prepend VARIABLE FOLDER: leaves a list that has the folder alone, so that the scripts can nest.
prepend() {
    case ":${!1:-}:" in
        *":$2:"*) ;;
        *) export "$1=$2${!1:+:${!1}}" ;;
    esac
}

# use_prefix FOLDER: does for a merged install what its setup.bash would.
use_prefix() {
    prepend AMENT_PREFIX_PATH "$1"
    prepend CMAKE_PREFIX_PATH "$1"
    prepend LD_LIBRARY_PATH "$1/lib"
    prepend PATH "$1/bin"
    local folder
    for folder in "$1"/lib/python3*/site-packages "$1"/local/lib/python3*/dist-packages; do
        if [[ -d $folder && ! -f $1/pyvenv.cfg ]]; then prepend PYTHONPATH "$folder"; fi
    done
}

# digest PATH...: changes when a file at or below one of the paths does, or when the checkout moves.
digest() {
    find "$@" -name __pycache__ -prune -o -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum
}

# step NAME DIGEST DESCRIPTION: runs the function NAME unless it has once finished with this digest. The stamp
# is removed first and written last, so an interrupted step runs again.
step() {
    local name=$1 wanted=$2 stamp=$state/$1.stamp log=$state/$1.log began progress status
    if [[ -f $stamp && $(<"$stamp") == "$wanted" ]]; then return; fi
    require_machine
    began=$SECONDS
    say "$3"
    rm -f "$stamp"
    : >"$log"
    show_progress "$log" 9>&- &
    progress=$!
    set +e
    (set -e; "$name") </dev/null >>"$log" 2>&1
    status=$?
    set -e
    kill "$progress" 2>/dev/null || true
    if ((status != 0)); then
        tail -n 60 "$log" >&2
        fail "That failed. The whole log is $log"
    fi
    echo "$wanted" >"$stamp"
    say "  done in $((SECONDS - began)) s"
}

# Shows the newest line of a log every ten seconds, for as long as the script lives.
show_progress() {
    local seconds=0
    while sleep 1 >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do
        if ((++seconds % 10 == 0)); then
            say "  $seconds s: $(sed -n 's/^ *\([^ ]\)/\1/p' "$1" | tail -n 1 | cut -c 1-90)"
        fi
    done
}

require_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    if ! command -v cargo >/dev/null; then prepend PATH "${CARGO_HOME:-$HOME/.cargo}/bin"; fi
    found=$(cargo --version 2>/dev/null | cut -d ' ' -f 2) || true
    if [[ $(printf '%s\n' "$needed" "${found:-0}" | sort -V | head -n 1) != "$needed" ]]; then
        fail "Rust $needed or newer is needed, and this machine has ${found:-none}." \
            "Get it from https://rustup.rs, or run 'rustup update stable' if you have rustup."
    fi
}

# Prints the Debian or Ubuntu packages that this machine lacks.
missing_system_packages() {
    { command -v c++ && command -v make; } >/dev/null || echo build-essential
    python3 -c 'import ensurepip' 2>/dev/null || echo python3-venv
    if [[ $underlay == none ]]; then return; fi
    command -v cmake >/dev/null || echo cmake
    command -v clang >/dev/null || echo clang
    compgen -G '/usr/lib*/llvm*/lib*/libclang.so' >/dev/null || compgen -G '/usr/lib*/libclang.so' >/dev/null ||
        [[ -n ${LIBCLANG_PATH:-} ]] || echo libclang-dev
    [[ -f $(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))' 2>/dev/null)/Python.h ]] ||
        echo python3-dev
    if [[ $underlay != wheels ]]; then command -v colcon >/dev/null || echo python3-colcon-common-extensions; fi
}

# Looks the machine over before the first step that has work to do.
require_machine() {
    if [[ -n ${machine_checked:-} ]]; then return; fi
    machine_checked=yes
    require_system_packages
    if [[ $underlay == wheels ]]; then require_platform_of_wheels; fi
}

# Installs what is missing when run as root, and otherwise names it.
require_system_packages() {
    missing=$(missing_system_packages | xargs)
    if [[ -z $missing ]]; then return; fi
    if ((EUID != 0)) || ! command -v apt-get >/dev/null; then
        fail "System packages are missing. On Debian or Ubuntu, run: sudo apt-get install $missing"
    fi
    step install_system_packages "$(date +%s%N)" "Installing $missing"
}

install_system_packages() {
    apt-get update
    DEBIAN_FRONTEND=noninteractive xargs apt-get install --yes --no-install-recommends <<<"$missing"
}

require_platform_of_wheels() {
    [[ $(uname -sm) == "Linux x86_64" ]] ||
        fail "The ROS 2 wheels are for x86-64 Linux only. Install ROS 2 Jazzy and source it first."
    python3 -c 'import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 13))' ||
        fail "The ROS 2 wheels need Python 3.10 to 3.13, and python3 is $(python3 --version)." \
            "Put such a Python first on PATH, or install ROS 2 Jazzy and source it."
}

pip_install() {
    "$venv/bin/python3" -m pip install --disable-pip-version-check --no-deps --requirement "$1"
}

install_wheels() {
    rm -rf "$venv" "$state"/{stand_ins,build,install} "$state"/*.stamp
    python3 -m venv "$venv"
    pip_install "$setup/ros.lock"
    "$venv/bin/python3" "$setup/mend_wheels.py"
}

use_wheels() {
    export ROS_DISTRO=jazzy ROS_VERSION=2 ROS_PYTHON_VERSION=3
    export ROS_AUTOMATIC_DISCOVERY_RANGE=${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
    use_prefix "$venv"
    prepend LD_LIBRARY_PATH "$venv/lib/vendored"
}

# colcon_build SOURCES WORKSPACE CMAKE_ARGUMENT...
colcon_build() {
    colcon --log-base /dev/null build --merge-install --base-paths "$1" --build-base "$2/build" \
        --install-base "$2/install" --event-handlers console_direct+ --cmake-args --no-warn-unused-cli \
        -DBUILD_TESTING=OFF -DCMAKE_INSTALL_MESSAGE=NEVER "-DPython3_EXECUTABLE=$(command -v python3)" "${@:3}"
}

build_stand_ins() {
    rm -rf "$state"/{stand_ins,build,install,build_package.stamp}
    mkdir -p "$state"/stand_ins/{src,install}
    python3 "$setup/stand_ins.py" "$state/stand_ins/src"
    colcon_build "$state/stand_ins/src" "$state/stand_ins"
}

build_package() {
    # With the examples, cargo gives each dependency the features that the tests need, which so compile none again.
    colcon_build "$root" "$state" "-DUMBRA_CARGO_TARGET_DIR=$state/target" \
        "-DUMBRA_CARGO_ARGUMENTS=${with_tools:+--bins;--examples}"
}

install_tools() {
    if [[ $underlay != wheels ]]; then python3 -m venv --clear --system-site-packages "$venv"; fi
    pip_install "$setup/tools.lock"
}

# A ROS 2 with all the messages that the package needs. This leaves the set-up locked, on descriptor 9.
enter_underlay() {
    # Nested in another of the scripts, ROS_DISTRO is set whether or not the user sourced a ROS.
    underlay=${ROS_DISTRO:+sourced-$ROS_DISTRO}
    if [[ -z ${AMENT_PREFIX_PATH:-} || :$AMENT_PREFIX_PATH: == *":$root/.ros/wheels/"* ]]; then underlay=; fi
    : "${underlay:=wheels}"
    state=$root/.ros/$underlay
    venv=$state/venv

    mkdir -p "$state"
    exec 9>"$state/lock"
    flock --nonblock 9 || { say "Waiting for another set-up in this checkout"; flock 9; }

    local wheels
    wheels=$(digest "$setup"/{ros.lock,mend_wheels.py})
    require_rust
    if [[ $underlay == wheels ]]; then
        [[ -x $venv/bin/python3 ]] || rm -f "$state/install_wheels.stamp"
        step install_wheels "$wheels" "Installing ROS 2 Jazzy into ${venv#"$root/"}"
        use_wheels
    fi
    step build_stand_ins "$(digest "$setup/stand_ins.py")" "Building the message packages that this ROS lacks"
    use_prefix "$state/stand_ins/install"
}

install_tools_alone() {
    python3 -m venv --clear "$venv"
    pip_install "$setup/tools.lock"
}

# Exports an environment whose python3 has the tools of tools.lock. It needs no ROS and builds nothing.
enter_tools() {
    local state=$root/.ros/tools venv=$root/.ros/tools/venv underlay=none machine_checked=
    mkdir -p "$state"
    exec 9>"$state/lock"
    flock 9
    [[ -x $venv/bin/python3 ]] || rm -f "$state/install_tools_alone.stamp"
    step install_tools_alone "$(digest "$setup/tools.lock")" "Installing the test tools into ${venv#"$root/"}"
    exec 9>&-
    prepend PATH "$venv/bin"
}

# enter_ros [--with-tools]: the option adds what the checks and tests need.
enter_ros() {
    enter_underlay
    local sources with_tools=${1:-}
    sources=$(digest "$root"/{Cargo.toml,Cargo.lock,CMakeLists.txt,package.xml,config,launch,msg,python,src,srv,urdf} \
        "$root"/{examples,worlds} "$setup"/{cargo-with-ros.in,interface_packages.cmake})
    step build_package "$sources" "Building umbra_planner (several minutes the first time)"
    use_prefix "$state/install"
    if [[ -n $with_tools ]]; then
        step install_tools "$(digest "$setup/tools.lock")" "Installing the test tools"
        prepend PATH "$venv/bin"
    fi
    exec 9>&-
}
