"""Tables in Markdown, and verdicts."""


def header(*columns: str) -> None:
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def reaches(what: str, found: float, target: float | None) -> bool:
    """Whether a figure, to the two decimals that are shown, is at least its target."""
    found = round(float(found), 2)
    if target is None:
        print(f"\n{what}: {found:g}")
        return True
    print(f"\n{what}: {found:g}, for {target:g}: {'met' if found >= target else 'MISSED'}")
    return found >= target
