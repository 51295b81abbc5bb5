"""The former place of `midi2score.system.process`."""

from midi2score.system.process import (
    become_child,
    ending,
    explain,
    is_child,
    prepare,
    start_child,
)

__all__ = ["become_child", "ending", "explain", "is_child", "prepare", "start_child"]
