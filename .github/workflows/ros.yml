# Builds and tests Umbra on a distribution's own ROS 2. .ci/run does so on the wheels and the stand-ins.
name: ROS

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  install:
    name: Install on ${{ matrix.distro }} and run the demo
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        distro: [jazzy, humble]
    steps:
      - uses: actions/checkout@v4
      - run: docker build --build-arg DISTRO=${{ matrix.distro }} --tag umbra .
      - run: docker run --rm --shm-size 1g umbra

  test:
    name: Run every check and test on jazzy
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: docker build --target dependencies --tag dependencies .
      # The copy belongs to the container's user, as git requires.
      - run: >
          docker run --rm --shm-size 1g --volume "$PWD:/checkout:ro" dependencies
          bash -c 'cp -r /checkout /umbra && rustup component add clippy rustfmt && /umbra/scripts/test'
