"""What down time is spent on, in words."""

from outlast._base.messages import msg


def activity_words() -> dict[str, str]:
    """By the keys of a result. Each says what a part is doing, and can follow a share."""
    return {
        "repair": msg("under repair"),
        "waiting_for_crew": msg("waiting for a crew"),
        "call_out": msg("awaiting call-out"),
        "waiting_for_spare": msg("waiting for a spare"),
        "hidden": msg("failed unseen"),
        "test": msg("under test"),
        "replacement": msg("being replaced"),
        "switch_over": msg("being switched from"),
        "unrepaired": msg("beyond repair"),
        "other": msg("back, with others still down"),
    }
