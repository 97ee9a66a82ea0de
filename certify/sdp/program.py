"""A semidefinite program with exact data, and its exact restriction to a face."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from .exact import (
    CONSTANT,
    ONE,
    Affine,
    Echelon,
    Inconsistent,
    Rational,
    add_scaled,
    evaluate,
    ldl,
    null_space,
)

Point = dict[int, Rational]
_LARGEST_EXACT_LDL = 150  # beyond this the pivots get long, and the kernel's check is the test


@dataclass
class Block:
    """A symmetric matrix, affine in the variables, that must be semidefinite. Keys have i <= j.

    `magnitudes` holds log2 of the expected size of what each coordinate multiplies, if known.
    `removed` lists the coordinates taken out so far, each with the null vector that allowed it.
    """

    entries: dict[tuple[int, int], Affine]
    magnitudes: dict[int, float] | None = None
    removed: list[tuple[int, Affine]] = field(default_factory=list)

    @classmethod
    def scalar(cls, affine: Affine) -> "Block":
        return cls({(0, 0): affine})

    @property
    def coordinates(self) -> list[int]:
        return sorted({i for pair in self.entries for i in pair})

    def at(self, point: Point) -> dict[tuple[int, int], Rational]:
        return {pair: evaluate(affine, point) for pair, affine in self.entries.items()}

    def image(self, vector: Affine) -> list[Affine]:
        """The entries of the matrix times a vector."""
        rows: dict[int, Affine] = {}
        for (i, j), affine in self.entries.items():
            for row, column in {(i, j), (j, i)}:
                if column in vector:
                    add_scaled(rows.setdefault(row, {}), vector[column], affine)
        return list(rows.values())

    def without(self, null_vectors: Mapping[int, Affine]) -> "Block":
        """Given M·v = 0 and v[i] != 0, M is semidefinite exactly if it is so without row i."""
        entries = {p: a for p, a in self.entries.items() if not null_vectors.keys() & p}
        return Block(entries, self.magnitudes, [*self.removed, *null_vectors.items()])

    def coefficient_rows(self) -> Iterable[Affine]:
        """The rows of each variable's matrix and of the constant one."""
        rows: dict[tuple[int, int], Affine] = {}
        for (i, j), affine in self.entries.items():
            for variable, coefficient in affine.items():
                rows.setdefault((variable, i), {})[j] = coefficient
                rows.setdefault((variable, j), {})[i] = coefficient
        return sorted(rows.values(), key=len)


Face = dict[int, dict[int, Affine]]  # block -> coordinate -> a null vector that is 1 there


@dataclass
class Program:
    """Minimise `objective` with every block semidefinite. Equations are solved, not kept."""

    blocks: list[Block]
    objective: Affine
    eliminated: list[dict[int, Affine]] = field(default_factory=list)

    def restricted(self, face: Face | None = None, equations: Iterable[Affine] = ()) -> "Program":
        """Impose null vectors and equations, then all that they force. May raise Inconsistent."""
        program, pending = self, [row for row in equations if row]
        face = face or {}
        while True:
            blocks = list(program.blocks)
            for number, vectors in face.items():
                images = (row for v in vectors.values() for row in blocks[number].image(v))
                pending += filter(None, images)
                blocks[number] = blocks[number].without(vectors)
            program = replace(program, blocks=blocks)
            signed = program._signed_variables()
            face = program._forced_face(signed)
            if face:
                continue
            # Zeros go first: unlike other substitutions, they keep the signs visible.
            zeros = [{v: ONE} for row in pending if _one_signed(row, signed) for v in row]
            if zeros or pending:
                program, pending = program._eliminate(zeros or pending, pending if zeros else [])
            elif not (face := program._unused_face()):
                return program

    def _eliminate(
        self, equations: list[Affine], others: list[Affine]
    ) -> tuple["Program", list[Affine]]:
        uses = Counter(v for b in self.blocks for affine in b.entries.values() for v in affine)
        uses.update(v for equation in equations for v in equation for _ in range(8))
        echelon = Echelon(uses)
        for equation in sorted(equations, key=len):
            echelon.add(equation)
        blocks = []
        for block in self.blocks:
            reduced = ((pair, echelon.reduce(affine)) for pair, affine in block.entries.items())
            blocks.append(replace(block, entries={pair: a for pair, a in reduced if a}))
        program = Program(
            blocks, echelon.reduce(self.objective), [*self.eliminated, echelon.solved]
        )
        return program, [row for row in map(echelon.reduce, others) if row]

    def _signed_variables(self) -> dict[int, int]:
        """The variables whose sign a diagonal entry fixes."""
        signs = {CONSTANT: 1}
        for block in self.blocks:
            for (i, j), affine in block.entries.items():
                if i == j and len(affine) == 1 and CONSTANT not in affine:
                    ((variable, coefficient),) = affine.items()
                    signs[variable] = 1 if coefficient > 0 else -1
        return signs

    def _forced_face(self, signed: dict[int, int]) -> Face:
        """A diagonal entry that cannot be positive has a zero row."""
        face: Face = {}
        for number, block in enumerate(self.blocks):
            for i in block.coordinates:
                diagonal = block.entries.get((i, i), {})
                if all(signed.get(v, 0) * c < 0 for v, c in diagonal.items()):
                    face.setdefault(number, {})[i] = {i: ONE}
        return face

    def _unused_face(self) -> Face:
        """Directions that no matrix sees, such as a translation of all points."""
        matrices = ((n, b) for n, b in enumerate(self.blocks) if len(b.entries) > 1)
        face = {n: null_space(b.coefficient_rows(), b.coordinates) for n, b in matrices}
        return {number: vectors for number, vectors in face.items() if vectors}

    def is_feasible(self, point: Point) -> bool:
        small = (b for b in self.blocks if len(b.coordinates) <= _LARGEST_EXACT_LDL)
        return all(ldl(block.at(point)) is not None for block in small)

    def completed(self, point: Point) -> Point:
        """Values of the free variables, extended to all that were eliminated."""
        point = dict(point)
        for solved in reversed(self.eliminated):
            point |= {variable: evaluate(value, point) for variable, value in solved.items()}
        return point


def _one_signed(equation: Affine, signed: dict[int, int]) -> bool:
    """Whether all terms have one sign, so that each must vanish."""
    signs = {signed.get(v, 0) * (1 if c > 0 else -1) for v, c in equation.items()}
    if signs in ({1}, {-1}) and CONSTANT in equation:
        raise Inconsistent
    return signs in ({1}, {-1})
