"""A plan's mission profile is kept by value, so that the plan can be revised without its file."""

from collections.abc import Mapping
from typing import Any


def with_profile_read(options: Mapping[str, Any]) -> dict[str, Any]:
    """The same options, with the columns of the profile in place of its path."""
    profile = options.get("profile")
    if not profile or isinstance(profile, Mapping):
        return dict(options)
    from rdt.files.profiles import read_profile  # a plan without one starts faster without the readers

    return {**options, "profile": read_profile(profile)}
