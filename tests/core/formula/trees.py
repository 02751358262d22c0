"""Random formulas, as trees and as text. values.py says what they must come to.

A tree is a number's text, a variable's name, or a tuple of an operator and its operands.
"""

from tests.support.oracle import MODES

NAMES = ("x", "y", "z")
_COMPARISONS = ("<", "<=", "≤", ">", ">=", "≥", "=", "==", "!=", "<>", "≠")
_TIGHTNESS = {"or": 1, "and": 2, "+": 4, "-": 4, "*": 5, "/": 5, "neg": 6, "^": 7, "!": 8}
_TIGHTNESS.update(dict.fromkeys(_COMPARISONS, 3))


def random_number(random):
    """Makes a number with no sign. Zeros, ties and lengths past a machine word are all common."""
    if random.random() < 0.4:
        return random.choice(
            ["0", "0.00", "1", "1.0", "2", "3", "0.5", "2.50", "10", "1e2", "5e-3"]
        )
    digits = str(random.randrange(10 ** random.choice([1, 2, 4, 4, 9, 20, 45])))
    point = random.randint(0, len(digits))
    return f"{digits[:point]}.{digits[point:]}"


def random_operand(random):
    return random.choice(["", "", "-"]) + random_number(random)


def rational_tree(random, depth):
    if depth <= 0:
        return random.choice(NAMES) if random.random() < 0.6 else random_number(random)

    def operand():
        return rational_tree(random, depth - random.choice([1, 1, 2]))

    def small():
        text = random.choice(["0", "1", "2", "2", "3", "4.0"])
        return ("neg", text) if random.random() < 0.3 else text

    kinds = [*"++--***///^", "neg", "one", "round", "mod", "extreme", "rare"]
    kind = random.choice([*kinds, "%", "if", "step", "inverse", "annuity", "instalment"])
    if kind in ("+", "-", "*", "/", "mod"):
        return kind, operand(), operand()
    if kind == "^":
        return random.choice(["^", "^", "pow"]), operand(), small()
    if kind == "%":
        percent = random_number(random) + "%"
        return "*", operand(), random.choice([percent, ("+", "1", percent), ("-", "100%", percent)])
    if kind == "if":
        return _choice(random, operand, ties=True)
    if kind == "step":
        step = random.choice(["0.05", "0.25", "10", ("/", "1", "3"), operand()])
        head = random.choice([("round_to", operand(), step), ("round_sig", operand(), small())])
        return (*head, random.choice(MODES))[: random.randint(3, 4)]
    if kind == "inverse":
        return _inverse_of_a_power(random, operand(), small)
    if kind == "annuity":
        return _annuity(random, operand, small())
    if kind == "instalment":
        return instalment(random, operand)
    if kind == "neg":
        return kind, operand()
    if kind == "one":
        return random.choice(["abs", "sign", "floor", "ceil", "trunc"]), operand()
    if kind == "round":
        return ("round", operand(), small(), random.choice(MODES))[: random.randint(2, 4)]
    if kind == "extreme":
        return random.choice(["min", "max"]), *(operand() for _ in range(random.randint(1, 3)))
    count = ("mod", operand(), "7")
    return random.choice([("!", count), ("round", operand(), count)])


def _choice(random, operand, ties):
    def condition(depth):
        kind = random.choice(["and", "or", "not", "", ""]) if depth else ""
        if kind == "not":
            return kind, condition(depth - 1)
        if kind:
            return kind, condition(depth - 1), condition(depth - 1)
        left = operand()
        right = ("*", ("/", left, "3"), "3.0") if ties and random.random() < 0.4 else operand()
        return random.choice(_COMPARISONS), left, right

    arms = [(condition(2), operand()) for _ in range(random.choice([1, 1, 2, 3]))]
    return "if", *(part for arm in arms for part in arm), operand()


def _inverse_of_a_power(random, base, small):
    """Makes a root or a logarithm that is rational, if it exists."""
    degree = small()
    return random.choice(
        [
            ("root", ("^", base, degree), degree),
            ("log", ("^", ("abs", base), small()), ("^", ("abs", base), degree)),
            ("log2", ("^", "0.5", degree)),
        ]
    )


def _annuity(random, operand, periods):
    rate = random.choice(["0", "0.1", "5%", ("/", "0.07", "12"), ("neg", "0.5"), operand()])
    kind = random.choice(["pmt", "pv", "fv", "nper", "npv"])
    if kind == "npv":
        return kind, rate, *(operand() for _ in range(random.randint(1, 4)))
    first, second, due = operand(), operand(), random.choice(["0", "1", "1.0", "1", "2"])
    if kind == "nper":
        return kind, rate, first, second, ("fv", rate, periods, first, second, due), due
    return (kind, rate, periods, first, second, due)[: random.randint(4, 6)]


def instalment(random, operand, longest=6):
    """Makes a part of a loan's payments. Now and then a period is out of its range."""
    rate = random.choice(["0", "0.1", ("/", "0.07", "12"), ("neg", "0.02"), ("neg", "0.5")])
    nper = random.randint(1, longest)
    periods = sorted(random.choice([1, nper, random.randint(1, nper)]) for _ in "ab")
    if random.random() < 0.1:
        periods[random.randrange(2)] = random.choice([0, 1.5, nper + 1, 1, nper])
    first, last, due = *map(str, periods), random.choice("01" * 9 + "2")
    kind = random.choice(["ipmt", "ppmt", "cumipmt", "cumprinc"])
    if kind.startswith("cum"):
        return (kind, rate, str(nper), operand(), first, last, due)[: random.randint(6, 7)]
    return (kind, rate, first, str(nper), operand(), operand(), due)[: random.randint(5, 7)]


def large_power_tree(random):
    """Makes a formula around powers whose terms have from 500 to 8,000 digits."""

    def power():
        rate = f"0.{random.randint(1, 999):03}"
        base = random.choice(
            [
                ("+", "1", ("/", rate, "365")),
                ("-", "1", ("/", rate, "12")),
                ("neg", ("+", "1", ("/", rate, "100"))),
                *("1.001", "0.999", "1.010", "0.5", "2", "10", "0.1"),
            ]
        )
        count = str(random.choice([250, 333, 334, 499, 500, 501, 1000, 1001, 2001]))
        return "^", base, random.choice([count, count, ("neg", count)])

    def part():
        a, b, amount = power(), power(), random_number(random)
        # A quotient of like powers is a short number, often a tie, that no bounds can prove.
        short = "/", ("*", amount, a), a
        return random.choice(
            [
                *[("*", amount, a)] * 3,
                short,
                ("/", amount, ("-", "1", a)),
                ("-", ("+", a, amount), a),
                ("+", short, ("/", "1", ("^", "3", "2500"))),
                ("*", "0.0", ("max", a, b)),
                ("min", amount, short),
                ("min", ("abs", ("-", a, a)), "0.0"),
                ("^", "1.0", ("/", ("*", "3", a), a)),
                ("mod", a, "7"),
                ("if", (random.choice(_COMPARISONS), *random.choice([(a, b), (a, a)])), "1.0", "2"),
                ("pmt", ("/", "0.05", "12"), str(random.randint(400, 600)), amount),
            ]
        )

    mode = random.choice(MODES)
    return random.choice(
        [part(), part(), ("round", part(), "2", mode), ("round_sig", part(), "5", mode)]
    )


def irrational_tree(random, depth):
    """Makes a formula of moderate size, which is continuous but for comparisons that never tie."""
    if depth <= 0 and random.random() < 0.05:
        return random.choice(["pi", "π", ("pi",)])
    if depth <= 0:
        return f"{random.randint(1, 10 ** random.randint(1, 5))}e-{random.randint(0, 4)}"

    def operand():
        return irrational_tree(random, depth - random.choice([1, 1, 2]))

    def moderate():
        inner = operand()
        return "/", ("*", "9", inner), ("+", "1.7", ("abs", inner))

    kinds = [*"+-*/^^", "neg", "min", "max", "sqrt", "ln", "log10", "exp", "whole"]
    kind = random.choice([*kinds, "log2", "log", "root", "if", "annuity", "nper"])
    if kind in ("sqrt", "ln", "log10", "log2"):
        return kind, ("abs", operand())
    if kind == "log":
        return kind, ("abs", operand()), ("abs", moderate())
    if kind == "root":
        degree = random.choice([1, 2, 3, 5, 12, 365, 10**10 + 1])
        return kind, operand() if degree % 2 else ("abs", operand()), str(degree)
    if kind == "if":
        return _choice(random, lambda: ("+", operand(), f"{random.random():.9f}"), ties=False)
    if kind in ("annuity", "nper"):
        rate, due = ("/", moderate(), "10"), random.choice("01")
        name = "fv" if kind == "nper" else random.choice(["pmt", "pv", "fv"])
        tree = name, rate, moderate(), operand(), operand(), due
        return ("nper", rate, *tree[3:5], tree, due) if kind == "nper" else tree
    if kind == "exp":
        return kind, moderate()
    if kind == "^":
        fraction = "/", str(random.randint(1, 30)), str(random.randint(2, 400))
        return kind, ("abs", operand()), random.choice([fraction, ("neg", fraction), moderate()])
    if kind == "whole":
        return "^", operand(), random.choice(["2", "3", ("neg", "1"), ("neg", "2")])
    return (kind, operand()) if kind == "neg" else (kind, operand(), operand())


def text_of(tree, least=0):
    """Writes a tree with only the parentheses that precedence calls for."""
    if isinstance(tree, str):
        return tree
    kind, *operands = tree
    if kind not in _TIGHTNESS:
        return f"{kind}({', '.join(map(text_of, operands))})"
    own = _TIGHTNESS[kind]
    if kind == "neg":
        text = f"-{text_of(operands[0], own)}"
    elif kind == "!":
        text = f"{text_of(operands[0], own)}!"
    elif kind == "^":
        text = f"{text_of(operands[0], own + 1)}^{text_of(operands[1], _TIGHTNESS['neg'])}"
    else:
        text = f"{text_of(operands[0], own)} {kind} {text_of(operands[1], own + 1)}"
    return text if own >= least else f"({text})"
