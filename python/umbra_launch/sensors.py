"""Turns MoveIt's settings for 3D sensors into the node's parameters."""

import warnings
from collections.abc import Mapping
from typing import Any


def sensor_parameters(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Reads the content of a sensors_3d.yaml, whose list holds the sensors' names or, in ROS 1, their settings."""
    listed = settings.get("sensors") or []
    sensors = [settings.get(sensor, {}) if isinstance(sensor, str) else sensor or {} for sensor in listed]
    for topic in filter(None, (sensor.get("image_topic") for sensor in sensors)):
        warnings.warn(f"depth images are not read, so obstacles on {topic} are not seen", stacklevel=1)
    topics = [sensor["point_cloud_topic"] for sensor in sensors if sensor.get("point_cloud_topic")]
    return {"point_cloud_topics": topics} if topics else {}
