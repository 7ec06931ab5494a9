"""Each job of a study: its output, its command, and all that it reads."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from clrp.catalogue.entries import CATALOGUE, PUBLISHED, further_lists
from clrp.study.algorithms import BUDGET_FLAGS, Algorithm, Preset, Program, Stage, set_arguments
from clrp.study.cases import Case, generated_file
from clrp.study.software import ANY_USE, FILTERS, SEARCHES, Uses
from clrp.study.study import Study
from clrp.study.tuning import Tuned


@dataclass(eq=False, slots=True)
class Step:
    rule: str
    stage: str
    """Whose code it runs."""
    output: str
    command: Sequence[str] = ()
    reads: Sequence["Step"] = ()
    files: Sequence[str] = ()
    """What it reads that no step makes."""
    after: Sequence["Step"] = ()
    """What must be there first, but has no bearing on the result."""
    uses: Uses = ANY_USE
    """The `only_for` blocks that it can run."""
    threads: int = 1
    repeatable: bool = False
    """Made again it says the same, so what follows it need not be made again."""
    sha256: str = ""
    """Of a download."""

    @property
    def needs(self) -> list["Step"]:
        return [*self.reads, *self.after]


class Steps:
    """Asked twice for a step, it gives the same object."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.instance = cache(self._instance)
        self.download = cache(self._download)
        self.generate = cache(self._generate)
        self.filter = cache(self._filter)
        self.solve = cache(self._solve)
        self.validate = cache(self._validate)
        self.bound = cache(self._bound)
        marker = "results/compiled/solve.txt"
        command = "sh", "-c", f"clrp compile > {marker}"
        self.compile = Step("compile", "compile", marker, command, repeatable=True)

    @cached_property
    def report(self) -> Step:
        study = self.study
        return Step(
            "report",
            "report",
            f"reports/{study.name}/index.html",
            ["clrp", "report", "--config-json", study.as_json()],
            reads=[
                *(self.validate(*pair, len(study.seeds)) for pair in study.pairs),
                *(self.bound(case) for case in dict(study.pairs) if study.bounds),
                *([self.tune] if study.tuning else []),
            ],
            files=[str(file) for file in (CATALOGUE, *further_lists(), PUBLISHED) if file.exists()],
            after=[step for case in dict(study.pairs) for step in self.instance(case)],
            uses=_readers([*study.cases, *(study.tuning.training if study.tuning else ())]),
        )

    @cached_property
    def tune(self) -> Step:
        """Its command has only what it depends on, so other test instances do not repeat it."""
        study, tuning = self.study, self.study.tuning
        assert tuning is not None
        section = {key: value for key, value in tuning.section.items() if key != "threads"}
        budget = {tuning.budget.unit: tuning.budget.amount} if tuning.budget else {}
        names = {case.name for case in tuning.training}
        config = {
            "study": "tuning",
            "studies": {"tuning": {"instances": section["training"], "tune": section, **budget}},
            "generated": {name: r for name, r in study.generated.items() if name in names},
        }
        made = [step for case in tuning.training for step in self.instance(case)]
        return Step(
            "tune",
            "tune",
            tuning.output,
            ["python", "-P", "-m", "clrp.study.tuner", json.dumps(config), "--out", tuning.output],
            reads=made,
            files=[
                file for case in tuning.training if not self.instance(case) for file in case.files
            ],
            after=[self.compile],
            uses=SEARCHES | FILTERS | _readers(tuning.training),
        )

    def _instance(self, case: Case) -> list[Step]:
        """The step that makes it, unless it is the user's own."""
        if case.sha256:
            return [self.download(case.path, case.sha256)]
        return [self.generate(case.key)] if case.set == "generated" else []

    def _download(self, path: str, sha256: str) -> Step:
        return Step("download", "", path, sha256=sha256)

    def _generate(self, name: str) -> Step:
        recipe = sorted(self.study.generated[name].items())
        options = [f"--{key.replace('_', '-')}={value}" for key, value in recipe]
        output = generated_file(name)
        command = ["clrp", "generate", *options, "--out", output]
        return Step("generate", "generate", output, command, repeatable=True)

    def _filter(self, case: Case, stage: Stage) -> Step:
        output = f"results/configurations/{case.key}/{stage.key}.json"
        earlier = [self.filter(case, other) for other in stage.earlier]
        command = ["clrp", "filter", stage.name, *case.arguments, *set_arguments(stage.changes)]
        if earlier:
            command += ["--configurations", *(step.output for step in earlier)]
        rule = f"crh_{stage.name}" if stage.name in ("preliminary", "secondary") else stage.name
        step = self._step(case, rule, stage.name, output, command, earlier, {stage.name})
        step.after, step.repeatable = [self.compile], True
        return step

    def _solve(self, case: Case, algorithm: Algorithm, seed: int) -> Step:
        run = f"{case.key}/{algorithm.key}/seed-{seed}"
        output = f"results/runs/{run}.json"
        if isinstance(algorithm, Program):
            command = [
                *("python", "-P", "-m", "clrp.study.command", case.path),
                f"--reading={case.reading}",
                f"--command={algorithm.command}",
                f"--seconds={algorithm.limits(case.customers)[0]:.12g}",
                f"--seed={seed}",
                f"--plan=results/logs/solve/{run}.plan.json",
            ]
            step = self._step(case, "solve", "command", output, command, [], set())
            step.files = [*step.files, *algorithm.files]
            step.threads = algorithm.threads
            return step
        given, options, uses = [], [], {*SEARCHES, *FILTERS}
        if isinstance(algorithm, Tuned):  # whose filters run within it, with their tuned values
            preset, given = algorithm.tuning.algorithm, [self.tune]
            options = ["--parameters", self.tune.output]
        else:
            assert isinstance(algorithm, Preset)
            preset = algorithm
            if case.filtered:
                given = [self.filter(case, algorithm.ranking)]
                options = ["--configurations", given[0].output]
                uses = {preset.parameters.search, *(stage.name for stage in preset.stages)}
        command = ["clrp", "solve", *case.arguments, *preset.arguments, "--seed", str(seed)]
        command += [*options, "--finished-only"]
        step = self._step(case, "solve", "solve", output, command, given, uses)
        step.after, step.threads = [self.compile], algorithm.threads
        return step

    def _validate(self, case: Case, algorithm: Algorithm, seeds: int) -> Step:
        runs = [self.solve(case, algorithm, seed) for seed in range(1, seeds + 1)]
        output = self.study.check_file(case, algorithm, seeds)
        path, *options = case.arguments
        command = ["clrp", "check", path, *(run.output for run in runs), *options]
        return self._step(case, "validate", "validate", output, command, runs, set())

    def _bound(self, case: Case) -> Step:
        """It reads no run, so other algorithms and seeds do not repeat it."""
        budget = self.study.bounds
        assert budget is not None
        limit = f"{BUDGET_FLAGS[budget.unit]}={budget.amount:.12g}"
        command = ["clrp", "bound", *case.arguments, limit, "--finished-only"]
        return self._step(case, "bound", "bound", self.study.bound_file(case), command, [], set())

    def _step(
        self,
        case: Case,
        rule: str,
        stage: str,
        output: str,
        command: list[str],
        reads: list[Step],
        uses: set[str],
    ) -> Step:
        made = self.instance(case)
        files = () if made else case.files
        words = [*command, "--out", output]
        return Step(rule, stage, output, words, [*made, *reads], files, uses=case.readers | uses)


def _readers(cases: Sequence[Case]) -> Uses:
    return frozenset(reader for case in cases for reader in case.readers)
