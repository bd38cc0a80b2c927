#!/usr/bin/env bash
# Sourced by the other scripts, from the top of the checkout. It finds a way to the compiler and the
# libraries, as docs/guides/installing.md describes, and sets up this shell for it.

conda_folder=${conda_folder:-$PWD/.conda}
conda_file=${conda_file:-environment.yml}

say() { echo "$*" >&2; }

# Whether CMake finds all that the steps need, as this shell stands.
libraries_are_present() {
  command -v cmake >/dev/null || return 1
  local scratch tests=OFF status=0
  [[ " $* " != *" test "* ]] || tests=ON
  scratch=$(mktemp -d)
  cmake -S . -B "$scratch" -G "$(generator)" -DBATTERYRUL_TESTS=$tests >"$scratch/log" 2>&1 || status=1
  if ((status)); then
    say "This shell lacks something: $(grep -A2 -m1 'CMake Error' "$scratch/log" | tail -n +2 | tr -s ' \n' ' ')"
  fi
  rm -rf "$scratch"
  return $status
}

generator() {
  if command -v ninja >/dev/null; then echo Ninja; else echo "Unix Makefiles"; fi
}

# A compiler takes up to 2 GB, and a login node has many cores and other users.
parallel_jobs() {
  local cores memory
  cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  memory=$(($(getconf _PHYS_PAGES) * $(getconf PAGE_SIZE) / 2000000000))
  printf '%s\n' "$cores" $((memory > 1 ? memory : 1)) 16 | sort -n | head -n 1
}

choose_route() {
  local before='' lacking
  [[ ! -f $build_folder/route ]] || before=$(<"$build_folder/route")
  if [[ -n ${BATTERYRUL_ROUTE:-} ]]; then
    route=$BATTERYRUL_ROUTE
  elif [[ $before == conda ]]; then
    route=conda
  elif [[ $before == apt || $before == wheel ]] && scripts/install-packages --allowed; then
    route=$before
  elif libraries_are_present "$@"; then
    route=present
  elif scripts/install-packages --allowed; then
    lacking=$(scripts/install-packages --lacking "$@")
    [[ -z $lacking ]] || say "This distribution lacks, or has too old: ${lacking//$'\n'/ }"
    case $lacking in
      '') route=apt ;;
      libtorch-dev) route=wheel ;;
      *) route=conda ;;
    esac
  else
    route=conda
  fi
}

make_conda_environment() {
  local tool
  for tool in "${MAMBA_EXE:-micromamba}" mamba "${CONDA_EXE:-conda}" ''; do
    ! command -v "$tool" >/dev/null || break
  done
  if [[ -z $tool ]]; then
    say "error: the libraries have to come from conda-forge here, and there is no micromamba, mamba or conda."
    say "micromamba is one file and needs no root. Get it as its manual says, put it on your PATH, and run this again:"
    say "  https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
    say "On a cluster, \`module avail conda\` may show one that is there already."
    return 1
  fi
  rm -rf "$conda_folder" "$build_folder/CMakeCache.txt" "$build_folder/CMakeFiles"
  case ${tool##*/} in
    micromamba) "$tool" create --yes --quiet --prefix "$conda_folder" --file "$conda_file" ;;
    *) CONDA_ALWAYS_YES=true "$tool" env create --quiet --prefix "$conda_folder" --file "$conda_file" ;;
  esac >&2
  # Last, so that a broken installation starts again.
  cp "$conda_file" "$conda_folder/environment.yml"
}

enter_conda_environment() {
  cmp -s "$conda_file" "$conda_folder/environment.yml" || make_conda_environment
  export PATH=$conda_folder/bin:$PATH CMAKE_PREFIX_PATH=$conda_folder
  export CC=$conda_folder/bin/gcc CXX=$conda_folder/bin/g++
  export PKG_CONFIG_PATH=$conda_folder/lib/pkgconfig:$conda_folder/share/pkgconfig
}

# set_up_route BUILD_FOLDER STEP..., with the steps of packages.txt. It sets `route`.
set_up_route() {
  build_folder=$1
  shift
  # A script that another one calls keeps its caller's route.
  if [[ ${batteryrul_route_of:-} == "$build_folder" ]]; then
    route=$BATTERYRUL_ROUTE
    return
  fi
  local wheel=
  if [[ $build_folder == build-cuda && -z ${LIBTORCH_ROOT:-} ]]; then wheel=yes; fi
  choose_route "$@"
  case $route in
    present) say "Route: present. The libraries are here already, so nothing is installed." ;;
    apt) say "Route: apt. The libraries are the distribution's packages." ;;
    wheel) say "Route: wheel. LibTorch is that of the torch wheel, and the rest is the distribution's." ;;
    conda) say "Route: conda. The compiler and the libraries are conda-forge's, in .conda/." ;;
    *)
      say "error: BATTERYRUL_ROUTE is $route, and must be present, apt, wheel or conda"
      return 2
      ;;
  esac
  if [[ $route == wheel && -z ${LIBTORCH_ROOT:-} ]]; then wheel=yes; fi
  if [[ -n $wheel ]]; then
    export LIBTORCH_ROOT
    LIBTORCH_ROOT=$(realpath -ms "$build_folder/wheel/torch")
    set -- "$@" wheel
  fi
  case $route in
    apt | wheel) scripts/install-packages "$@" ;;
    conda) enter_conda_environment ;;
  esac
  [[ -z $wheel ]] || scripts/torch-wheel "$build_folder/wheel"

  # CMake would keep the compiler and the libraries of another route.
  mkdir -p "$build_folder"
  if [[ $(cat "$build_folder/route" 2>/dev/null || true) != "$route" ]]; then
    rm -rf "$build_folder/CMakeCache.txt" "$build_folder/CMakeFiles"
  fi
  echo "$route" >"$build_folder/route"
  export BATTERYRUL_ROUTE=$route batteryrul_route_of=$build_folder
}
