"""Breaks the engine in random places, one at a time, and counts how often its tests notice.

The mutants are cosmic-ray's. Each meets only the tests that run its line, the quickest first and
for a limited time, so the whole suite would kill at least as many.
"""

from __future__ import annotations

import argparse
import ast
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names
from coverage import CoverageData

ROOT = Path(__file__).resolve().parents[1]
WORKERS, SECONDS_OF_TESTS, MOST_MEMORY = 2, 25, 6 * 2**30
PYTEST = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider"]
ENVIRONMENT = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "OPENBLAS_NUM_THREADS": "1"}


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int


def _idle_spans(source: str) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Where no change can reach a result: messages, progress and annotations."""
    for node in ast.walk(ast.parse(source)):
        parts = [getattr(node, name, None) for name in ("annotation", "returns")]
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("tr", "stage", "checkpoint"):
            parts.append(node)
        for part in filter(None, parts):
            yield (part.lineno, part.col_offset), (part.end_lineno, part.end_col_offset)


def mutants(folder: Path) -> Iterator[Mutant]:
    """Every mutant of the engine."""
    kinds = {name: get_operator(name) for name in sorted(operator_names())}
    operators = {name: kind() for name, kind in kinds.items() if not kind.arguments()}
    for path in sorted((folder / "engine").rglob("*.py")):
        source = path.read_text("utf-8")
        nodes, idle = list(ast_nodes(get_ast(source))), list(_idle_spans(source))
        for name, operator in operators.items():
            starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, start in enumerate(starts):
                if not any(first <= start < last for first, last in idle):
                    yield Mutant(str(path.relative_to(folder)), start[0], name, occurrence)


class Suite:
    """The engine's tests, with the lines that each runs and the time that it takes."""

    def __init__(self, folder: Path) -> None:
        self._folder, record = folder, folder / "durations.txt"
        if not record.exists():
            options = ["--cov=engine", "--cov-context=test", "--cov-report=", "--durations=0"]
            command = [*PYTEST, *options, "--durations-min=0", f"-n{WORKERS}", "test/engine"]
            done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True)
            if done.returncode:
                sys.exit(done.stdout.decode()[-5000:] + "The tests fail without any mutant.")
            record.write_bytes(done.stdout)
        self._seconds: dict[str, float] = {}
        for words in (line.split(None, 2) for line in record.read_text().splitlines()):
            if len(words) == 3 and words[1] in ("setup", "call"):
                self._seconds[words[2]] = self._seconds.get(words[2], 0) + float(words[0][:-1])
        self._coverage = CoverageData(str(folder / ".coverage"))
        self._coverage.read()

    def tests_of(self, mutant: Mutant) -> list[str]:
        """One case of each test function first. A line that runs on import meets its file's."""
        lines = self._coverage.contexts_by_lineno(str(self._folder / mutant.path))
        started = max((line for line in lines if line <= mutant.line), default=0)
        found = set(lines.get(started, ())) - {""} or set().union(*lines.values())
        names = {one.rpartition("|")[0] for one in found} & set(self._seconds)
        seen: Counter[str] = Counter()
        ranked = []
        for name in sorted(names, key=lambda name: (self._seconds[name], name)):
            seen[name.partition("[")[0]] += 1
            ranked.append(((self._seconds[name] + 0.05) * seen[name.partition("[")[0]], name))
        chosen, spent = [], 0.0
        for _, name in sorted(ranked):
            if spent < SECONDS_OF_TESTS:
                chosen.append(name)
                spent += self._seconds[name]
        return chosen


def copy(source: Path, target: Path) -> None:
    ignored = shutil.ignore_patterns(".*", "__pycache__", "docs", "dist", "build")
    shutil.copytree(source, target, ignore=ignored, dirs_exist_ok=True)


def survivor(mutant: Mutant, tests: list[str], original: Path) -> str:
    """The changed line if the tests pass with it; else empty. To hang is to fail."""
    source = (original / mutant.path).read_text("utf-8")
    changed = mutate_code(source, get_operator(mutant.operator)(), mutant.occurrence)
    with tempfile.TemporaryDirectory() as name:
        copy(original, Path(name))
        Path(name, mutant.path).write_text(changed, "utf-8")
        command, limit = [*PYTEST, "-x", "--tb=no", *tests], 60 + 4 * SECONDS_OF_TESTS
        try:
            if tests:
                subprocess.run(
                    command,
                    cwd=name,
                    env=ENVIRONMENT,
                    capture_output=True,
                    timeout=limit,
                    check=True,
                )
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
            return ""
    return changed.splitlines()[mutant.line - 1].strip() or "(removed)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=200)
    parser.add_argument("seed", nargs="?", type=int, default=random.randrange(10**6))
    parser.add_argument("--work", type=Path, help="keep the copy and its coverage here, for reuse")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = (given.work or Path(name)).resolve()
        if not (folder / "durations.txt").exists():
            copy(ROOT, folder)
        suite, known = Suite(folder), list(mutants(folder))
        drawn = random.Random(given.seed).sample(known, given.count)
        print(f"{given.count} of {len(known)} mutants, seed {given.seed}. Survivors:", flush=True)
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        plans, killed = [suite.tests_of(one) for one in drawn], 0
        with ThreadPoolExecutor(WORKERS) as pool:
            for one, line in zip(drawn, pool.map(survivor, drawn, plans, [folder] * len(drawn))):
                killed += not line
                if line:
                    print(f"{one.path}:{one.line}: {one.operator[5:]}: {line}", flush=True)
    print(f"Killed {killed} of {given.count}: {killed / given.count:.1%}")


if __name__ == "__main__":
    main()
