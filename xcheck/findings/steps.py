"""The numbers to try in place of one."""

EVERY_VALUE_UP_TO = 1_000


def below(value: int, low: int, every: bool = False) -> list[int]:
    """Lowest first: `low`, then ever closer to the value."""
    if every:
        return list(range(low, min(value, low + EVERY_VALUE_UP_TO)))
    steps = {value - (value - low >> shift) for shift in range((value - low).bit_length())}
    return sorted(lower for lower in {low + 1, *steps} if low <= lower < value)


def towards(value: int, goal: int, every: bool = False) -> list[int]:
    if value >= goal:
        return below(value, goal, every)
    return [-size for size in below(-value, -goal, every)]
