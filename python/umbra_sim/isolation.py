"""Keeps simulated robots away from real ones."""

import os
import socket

# Few sites use these, and their ports lie above Linux's ephemeral range.
DOMAINS = range(215, 233)

# Each of these could carry discovery past the loopback interface, or switch the middleware's limits off.
DISCOVERY_OVERRIDES = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_STATIC_PEERS",
)


def enter_private_domain() -> socket.socket:
    """Confines this process and its children to loopback, in a domain that no other demo or test run is in.

    The domain stays reserved until the returned socket is closed.
    """
    reservation = socket.socket(socket.AF_UNIX)
    for domain in DOMAINS:
        try:
            reservation.bind(f"\0umbra-ros-domain-{domain}")
        except OSError:
            continue
        for name in DISCOVERY_OVERRIDES:
            os.environ.pop(name, None)
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        return reservation
    raise RuntimeError(f"other demos or tests hold all {len(DOMAINS)} private ROS domains")
