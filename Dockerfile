# Umbra on a distribution's own ROS 2. docs/ros-setup.md explains its use, and docs/tested.md what has been run.
ARG DISTRO=jazzy

# The version is the rust-version of Cargo.toml. Ubuntu's own Rust is too old.
FROM rust:1.95-slim AS toolchain

# ROS, Rust and all that package.xml depends on. The hosted workflow runs the tests in this stage.
FROM ros:${DISTRO}-ros-base AS dependencies
ENV CARGO_HOME=/usr/local/cargo RUSTUP_HOME=/usr/local/rustup PATH=/usr/local/cargo/bin:$PATH
COPY --from=toolchain /usr/local/cargo /usr/local/cargo
COPY --from=toolchain /usr/local/rustup /usr/local/rustup
# Set either to 1 to install what that launch file needs. package.xml reads them.
ARG UMBRA_WITH_GAZEBO=0
ARG UMBRA_WITH_NAV2=0
WORKDIR /workspace
COPY package.xml src/umbra/package.xml
RUN apt-get update \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && DEBIAN_FRONTEND=noninteractive rosdep install --from-paths src --ignore-src --skip-keys cargo --default-yes \
    && rm -rf /var/lib/apt/lists/*

FROM dependencies AS umbra
COPY . src/umbra
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" \
    && colcon build --merge-install --install-base /opt/umbra --event-handlers console_direct+ \
    && rm -rf build log "$CARGO_HOME/registry"
ENTRYPOINT ["/bin/bash", "-c", "source /opt/umbra/setup.bash && exec \"$@\"", "--"]
CMD ["python3", "-m", "umbra_sim"]
