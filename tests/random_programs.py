"""Random bodies for a `step` of `lanes_bench.py`."""


def expression(rng, names, depth=2):
    """A small whole number."""
    if depth == 0 or rng.random() < 0.25:
        return rng.choice([*names, *names, "self.size", "3", "int(4 * rng.random())"])
    x, y = (expression(rng, names, depth - 1) for _ in range(2))
    forms = [
        *(f"({x} {sign} {y})" for sign in "+-*"),
        *(f"({x} // 3)", f"({x} % 5)", f"min({x}, {y})", f"abs({x})", f"int(cells[1 + {x} % 6])"),
        f"({x} if {condition(rng, names, depth - 1)} else {y})",
        f"len(cells[{rng.choice(['t % 9', '-2', '1', 't % 5 - 3'])}:{rng.randint(-9, 9)}])",
    ]
    return rng.choice(forms)


def condition(rng, names, depth=1):
    x, y, z = (expression(rng, names, depth) for _ in range(3))
    name = rng.choice(names)
    forms = [f"{x} < {y}", f"{x} <= {y} != {z}", f"{x} > 2 and {y} < {z}", f"not {x} or {y} == 1"]
    return f"({rng.choice([*forms, f'0 <= {name} < 7 and cells[{name}] > 1'])})"


def statements(rng, names, depth, in_loop=False):
    for _ in range(rng.randint(1, 3)):
        value, test = expression(rng, names), condition(rng, names)
        kind = rng.choice(["name", "cell", "exit", *["if", "for", "while"] * bool(depth)])
        if kind == "name":
            yield f"{rng.choice(names[1:])} = {value} % 11"
        elif kind == "cell":
            yield f"cells[1 + {expression(rng, names)} % 6] {rng.choice(['=', '+='])} {value} % 7"
        elif kind == "exit":
            yield f"if {test}:"
            yield "    " + rng.choice([f"return {value}", *["break", "continue"] * in_loop])
        else:
            counter = rng.choice("ij")
            heads = {
                "if": [f"if {test}:", "else:"][: rng.randint(1, 2)],
                "for": [
                    f"for {counter} in range({rng.choice(['2', 'self.size', value + ' % 4'])}):"
                ],
                "while": [f"while rng.random() < 0.6 and {test}:"],
            }
            for head in heads[kind]:
                inner = [*names, counter] if kind == "for" else names
                yield head
                for line in statements(rng, inner, depth - 1, in_loop or kind != "if"):
                    yield "    " + line
