"""A test that compares two methods must see that each of them ran."""


def spy_on(monkeypatch, owner, name):
    """Return a list that gets the arguments of each call of an attribute."""
    calls, original = [], getattr(owner, name)

    def spy(*arguments, **options):
        calls.append(arguments)
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, spy)
    return calls
