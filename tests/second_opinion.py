"""A second reading of a certificate's statement, on concrete instances and in floats.

It is written from docs/format.md and imports nothing of certify. It ignores the multipliers: it
runs the method on real operators, functions and sets, and looks for a violation of the claim.
"""

import math
import re

import numpy as np

TOKEN = re.compile(r"[A-Za-z]\w*(?:\[[^\]]*\])?|[\d.]+(?:[eE][-+]?\d+)?|[<>=]=|\S")
TURN = np.array([[0.0, -1.0], [1.0, 0.0]])


class Inadmissible(Exception):
    """This instance is not one that the statement speaks of."""


def key_of(name, k):
    word, _, index = name.replace(" ", "").rstrip("]").partition("[")
    if not index:
        return word
    return f"{word}[{(k + int(index[1:] or 0)) if index[0] == 'k' else int(index)}]"


class Reader:
    def __init__(self, text, world, k):
        self.tokens, self.world, self.k, self.at = [*TOKEN.findall(text), ""], world, k, 0

    def take(self):
        self.at += 1
        return self.tokens[self.at - 1]

    def chain(self, operators, operand, value):
        while self.tokens[self.at] in operators:
            value = operators[self.take()](value, operand())
        return value

    def expression(self):
        first = 0.0 if self.tokens[self.at] in ("+", "-") else self.term()
        return self.chain({"+": np.add, "-": np.subtract}, self.term, first)

    def term(self):
        return self.chain({"*": np.multiply, "/": np.divide}, self.factor, self.factor())

    def factor(self):
        return self.chain({"^": np.power}, self.primary, self.primary())

    def enclosed(self):
        value = self.expression()
        self.take()
        return value

    def primary(self):
        token = self.take()
        if token == "(":
            return self.enclosed()
        if token == "|":
            return np.sqrt(np.sum(np.square(self.enclosed())))
        if token == "<":
            return np.sum(self.enclosed() * self.enclosed())
        if token == "sum":
            count, begin, total = int(self.tokens[self.at + 3]), self.at + 5, 0.0
            for self.k in range(max(count, 1)):
                self.at = begin
                total = total + self.enclosed() * (count > 0)
            return total
        if not token[0].isalpha():
            return float(token)
        if token == "k":
            return float(self.k)
        if self.tokens[self.at] == "(":
            self.take()
            return self.world.oracles[token].level(self.enclosed())
        return self.world.lookup(token, self.k)


class Member:
    """One member of an oracle's classes, with its zero or its minimum at the origin."""

    def __init__(self, classes, rng, push):
        constants = {key: value for entry in classes.values() for key, value in entry.items()}
        self.is_set = "convex-set" in classes
        self.is_function = not self.is_set and any(
            "convex" in c or c == "quadratic" for c in classes
        )
        low = constants.get("mu", 0.0)
        high = constants.get("L", 1.0 if "nonexpansive" in classes else max(3.0, low))
        high = min(high, 1 / constants["beta"]) if "beta" in constants else high
        self.low, self.high, self.push = low, high, push
        self.kink = (
            math.inf if "quadratic" in classes or rng.random() < 0.4 else rng.uniform(0.02, 1)
        )
        self.angle = (
            0.0
            if self.is_function or "beta" in constants
            else rng.choice([0, 0.5, 1, 1]) * math.pi / 2
        )
        self.weights = np.array([1.0, rng.choice([0.0, 1.0]) if not self.angle else 1.0])
        self.width = constants.get("D", 1e9) / 2
        self.floor = np.where(push > 0, 0.0, -min(self.width, rng.choice([0.3, 1e9])) / 2)

    def __call__(self, x):
        """low·x, plus a turned and saturated part: Pᵀ·M·P(x) is
        monotone only for P = I or M = I.
        """
        if self.angle:
            turn = math.cos(self.angle) * np.eye(2) + math.sin(self.angle) * TURN
            share = 0.0 if self.kink == math.inf else 0.1
            rest = (1 - share) * turn @ x + share * np.tanh(x)
        else:
            rest = self.weights * np.clip(x, -self.kink, self.kink)
        return self.low * x + (self.high - self.low) * rest + self.push

    def level(self, x):
        if self.is_set:
            return 0.0
        inside = np.minimum(np.abs(x), self.kink)
        huber = self.weights @ (inside * (np.abs(x) - inside / 2))
        return self.low / 2 * (x @ x) + (self.high - self.low) * huber + self.push @ x

    def resolve(self, y, step):
        if self.is_set:
            return np.clip(y, self.floor, self.floor + self.width)
        x, pace = y, 1 / (1 + step * self.high) ** 2
        for _ in range(int(40 / pace)):
            x = x - pace * (x + step * self(x) - y)
        return x

    def contains(self, x, value):
        return (
            close(self.resolve(x + value, 1.0), x)
            if self.is_set
            else close(self(x), value + np.zeros(2))
        )


class Matrix(Member):
    def __init__(self, rows):
        self.matrix, self.is_set = np.array(rows), False

    def __call__(self, x):
        return self.matrix @ x

    def level(self, x):
        return x @ self.matrix @ x / 2


def close(a, b):
    return np.abs(a - b).max() <= 1e-9 * (1 + np.abs(a).max())


class World:
    def __init__(self, statement, rng, instance=None):
        self.rng, self.values, self.instance = rng, {}, instance
        self.parameters = {record["name"]: record for record in statement.get("parameters", [])}
        self.oracles, self.calm = {}, rng.random() < 0.5 and bool(statement.get("conditions"))
        names = [c["class"] for o in statement["oracles"] for c in o["classes"]]
        push = np.array([rng.choice([0.0, 0.7]) * ("convex-set" in names), 0.0])
        for record in statement["oracles"]:
            classes = {
                c["class"]: {k: self.value(v) for k, v in c.items() if k != "class"}
                for c in record["classes"]
            }
            rows = instance and [
                list(map(self.value, row)) for row in instance["matrices"][record["name"]]
            ]
            self.oracles[record["name"]] = Matrix(rows) if instance else Member(classes, rng, push)
        self.resting = {
            line["at"]
            for line in statement["program"]
            if line["op"] == "sample" and line["at"].startswith("z")
        }

    def value(self, text, k=None):
        return Reader(text, self, k).expression()

    def holds(self, text, k=None):
        reader = Reader(text, self, k)
        left, relation, right = reader.expression(), reader.take(), reader.expression()
        gap = {"<": right - left, ">": left - right, "=": -abs(left - right)}[relation[0]]
        return gap >= -1e-12 if "=" in relation else gap > 0

    def lookup(self, name, k):
        key = key_of(name, k)
        if key not in self.values:
            word, _, index = key.rstrip("]").partition("[")
            record = self.parameters.get(word)
            self.values[key] = (
                self.parameter(record, index and int(index)) if record else self.vector(key)
            )
        return self.values[key]

    def parameter(self, record, k):
        if "equals" in record:
            return self.value(record["equals"], k)
        if "sqrt" in record:
            return math.sqrt(self.value(record["sqrt"]))
        low = self.value(record.get("min", record.get("above")))
        high = self.value(record.get("max", record.get("below", f"{low + 2}")))
        if self.calm and record.get("varying") and "above" in record:  # a step that barely moves
            return 0.1 + 1e-4 * self.rng.random()
        if self.calm and record.get("varying") and high == low + 2:  # a bound on its move
            return 2e-4
        share = self.rng.choice([1e-3, self.rng.random(), 1 - 1e-6])
        return low + (high - low) * share

    def vector(self, key):
        if self.instance:
            return np.array([self.value(text) for text in self.instance["vectors"][key]])
        if key in self.resting:
            return np.zeros(2)
        x = self.rng.standard_normal(2)
        x /= np.linalg.norm(x)
        sets = [oracle for oracle in self.oracles.values() if oracle.is_set]
        return sets[0].resolve(x, 1.0) if sets and "[" not in key else x

    def run(self, lines, k=None):
        for line in lines:
            op, oracle = line["op"], self.oracles.get(line.get("oracle"))
            if op == "repeat":
                for step in range(line["count"]):
                    self.run(line["lines"], step)
            elif op in ("sample", "assume", "assume-norm", "assume-psd"):
                if not self.admits(line, oracle, k):
                    raise Inadmissible
            else:
                self.values[key_of(line["name"], k)] = self.made(line, oracle, k)

    def made(self, line, oracle, k):
        op = line["op"]
        if op in ("free", "scalar"):
            return self.vector(key_of(line["name"], k)) if op == "free" else 1.0
        if op == "define":
            return self.value(line["value"], k) + np.zeros(2)
        if op == "call":
            return np.zeros(2) if oracle.is_set else oracle(self.value(line["at"], k))
        if self.instance:
            return self.vector(key_of(line["name"], k))
        return oracle.resolve(
            self.value(line["from"], k) + np.zeros(2), self.value(line.get("step", "1"), k)
        )

    def admits(self, line, oracle, k):
        if line["op"] == "sample":
            return oracle.contains(self.value(line["at"], k), self.value(line["value"], k))
        if line["op"] == "assume":
            return self.holds(line["that"], k)
        if line["op"] == "assume-norm":
            if k == 0:  # it speaks of a term before the start, which may be anything
                return True
            a, c, b = (self.value(line[part], k) for part in ("vector", "factor", "other"))
            return np.linalg.norm(a) <= c * np.linalg.norm(b) + 1e-12
        matrix = np.zeros((len(line["matrix"]),) * 2)
        for i, row in enumerate(line["matrix"]):
            matrix[i, : i + 1] = [self.value(entry, k) for entry in row]
        return np.linalg.eigvalsh(matrix)[0] >= -1e-12


def at_most(left, right, *sizes):
    return left <= right + 1e-9 * (1e-6 + abs(left) + abs(right) + sum(map(abs, sizes)))


def _bound(statement, proof, world):
    claim = statement["claim"]
    world.run(statement["program"])
    least = min(world.value(metric) for metric in claim["metrics"])
    if not at_most(least, world.value(claim["upper"])):
        yield f"the metric reaches {least}"
    if "lower" in claim and not at_most(world.value(claim["lower"]), world.value(claim["upper"])):
        yield "the lower bound exceeds the upper"
    if "instance" in proof:
        given = World(statement, world.rng, proof["instance"])
        given.run(statement["program"])
        if not at_most(given.value(claim["lower"]), min(map(given.value, claim["metrics"]))):
            yield "the instance does not reach the lower bound"


def _unrolled(statement, world, steps):
    world.run(statement["program"] + statement.get("start", []))
    for k in range(steps):
        if not all(world.holds(text, k) for text in statement.get("conditions", [])):
            raise Inadmissible
        world.run(statement["step"], k)


def _lyapunov(statement, proof, world):
    claim = {"potential": proof.get("potential"), **statement["claim"]}
    first = claim["from"]
    _unrolled(statement, world, first + 8)

    def at(name, k):
        return world.value(claim.get(name, "0"), k)

    for k in range(first, first + 6):
        now, residual = at("potential", k), at("residual", k)
        if not at_most(
            at("potential", k + 1), at("rate", k) * now - residual + at("drift", k), now
        ):
            yield f"V does not decrease at step {k}"
        if not (at_most(0, at("residual_floor", k)) and at_most(at("residual_floor", k), residual)):
            yield f"the residual is too small at step {k}"
        if "floor" in claim and not (at_most(0, at("floor", k)) and at_most(at("floor", k), now)):
            yield f"V is below its floor at step {k}"
    spent = at("potential", first) + sum(at("residual", k) for k in range(first))
    if "upper" in claim and not at_most(spent, at("upper", None) * at("size", None)):
        yield "the start bound fails"


def _divergence(statement, proof, world):
    world = World(statement, world.rng, proof["instance"])
    _unrolled(statement, world, 120)
    if not world.value(statement["claim"]["grows"], 119) > world.value(
        statement["claim"]["grows"], 59
    ):
        yield "the instance does not grow"


def _barrier(statement, proof, rng):
    claim, world = statement["claim"], World({"oracles": [], "program": []}, rng)
    centre = {
        name: world.value(proof.get("splits", {}).get(name, "1")) for name in statement["variables"]
    }

    def worst(splits, objective):
        world.values = splits | {claim["maximise"]: objective}
        return max(map(world.value, statement["budgets"].values()))

    if "lower" in claim and worst(centre, world.value(claim["lower"])) > 1e-13:
        yield "a budget is positive at the lower bound"
    for spread in (0, 1e-6, 1e-3, 0.3):
        if (
            worst(
                {n: v * math.exp(spread * rng.standard_normal()) for n, v in centre.items()},
                world.value(claim["upper"]) * (1 + 1e-9),
            )
            <= 0
        ):
            yield "some splits beat the upper bound"


def violations(document, instances=12, seed=0):
    """What went wrong, and on how many admissible instances the claim was tried."""
    statement, proof, kind = document["statement"], document["proof"], document["kind"]
    found, tried = [], 0
    for number in range(instances):
        rng = np.random.default_rng([seed, number])
        try:
            if kind == "barrier":
                found += _barrier(statement, proof, rng)
                found += violations(proof["master"], 1, number)[0] if "master" in proof else []
            else:
                world = World(statement, rng)
                if kind == "bound" and not all(map(world.holds, statement.get("conditions", []))):
                    continue
                found += {"bound": _bound, "lyapunov": _lyapunov, "divergence": _divergence}[kind](
                    statement, proof, world
                )
        except Inadmissible:
            continue
        tried += 1
    return found, tried
