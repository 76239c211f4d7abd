"""`threshreg fit MODEL FILE`: its flags, and the steps from the file to the output."""

import argparse
import inspect
import textwrap
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from threshreg import _MODELS
from threshreg._cli import output
from threshreg._cli.flags import Flag, alternatives, flags_of, given, in_flags
from threshreg._cli.terminal import say, working
from threshreg._core.errors import InputError, ThresholdWarning

EXAMPLES = """examples:
  threshreg fit kink debt.csv --formula 'growth ~ lag_growth' --threshold lag_debt --bounds 10 70
  threshreg fit jump data.xlsx --formula 'y ~ x1 + x2' --threshold q --test --interval --json
  threshreg fit quantile-kink triceps.rda --formula 'lntriceps ~ 1' --threshold age \\
      --tau 0.1 0.5 0.9 --n-thresholds 2 --latex table.tex --plot fit.pdf
  threshreg fit iv-jump saving.dta --formula 'y ~ x + [d ~ z]' --threshold income
  threshreg fit panel-jump firms.csv --formula 'y ~ x' --threshold q --entity firm --time year
  threshreg fit kink --help

A list is 10 70 or 10,70, and a range is 10:70:0.1. A formula is code: run only those you trust.
"""
# What each flag calls on the result.
INFERENCE = {"test": "test", "interval": "threshold_interval"}
RANDOMNESS = {"draws": "How many draws a bootstrap makes.", "seed": "The seed of the draws."}


def add_parser(commands: Any, argv: Sequence[str]) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit a model to a data file",
        description="Fit a model to a data file. `threshreg fit MODEL --help` lists its flags.",
        epilog=EXAMPLES,
    )
    models = parser.add_subparsers(
        metavar="MODEL", required=True, help=", ".join(_MODELS).replace("_", "-")
    )
    for function, home in _MODELS.items():
        name = function.replace("_", "-")
        model = models.add_parser(name, epilog=EXAMPLES)
        if list(argv[:2]) == ["fit", name]:  # only this model is worth importing
            model.set_defaults(run=Fit(getattr(import_module(home), function), model).run)


class Fit:
    """One model's flags, and the run that they describe."""

    def __init__(self, model: Callable[..., Any], parser: argparse.ArgumentParser) -> None:
        from threshreg._io.read import read

        self.model = model
        self.model_flags = flags_of(model, without=["data", *RANDOMNESS])
        self.file_flags = flags_of(read, without=["path", "columns"])
        results = alternatives(inspect.signature(model, eval_str=True).return_annotation)
        self.methods = {
            step: getattr(results[0], method)
            for step, method in INFERENCE.items()
            if hasattr(results[0], method)
        }
        self.step_flags = {
            step: flags_of(method, ["self", "method", "level", *RANDOMNESS], prefix=f"{step}_")
            for step, method in self.methods.items()
        }
        every = [*self.file_flags, *(f for flags in self.step_flags.values() for f in flags)]
        self.spellings = {flag.keyword: flag.spelling for flag in [*every, *self.model_flags]}
        self.spellings |= {"method": "--interval", **{name: f"--{name}" for name in RANDOMNESS}}
        self._describe(parser)

    def run(self, arguments: argparse.Namespace) -> None:
        output.check(arguments)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ThresholdWarning)
            try:
                report = self._analyse(arguments)
                report.warnings = self._notes(caught)
                with working("writing"):
                    text = output.write(report, arguments)
            except InputError as error:
                raise InputError(in_flags(str(error), self.spellings)) from error
        print(text)
        for note in self._notes(caught):
            say("warning", note)

    def _notes(self, caught: list[warnings.WarningMessage]) -> list[str]:
        return list(dict.fromkeys(in_flags(str(item.message), self.spellings) for item in caught))

    def _describe(self, parser: argparse.ArgumentParser) -> None:
        parser.usage = "%(prog)s FILE --formula F --threshold COLUMN [flags]"
        parser.description = textwrap.fill(_prose(self.model).split("\n\n")[0])
        parser.add_argument("file", metavar="FILE", help="CSV, TSV, Excel, Stata, R or parquet.")
        self._add(parser.add_argument_group("the model"), self.model_flags)
        group = parser.add_argument_group("inference")
        for step, method in self.methods.items():
            text = in_flags(_prose(method), self.spellings).replace("%", "%%")
            if "method" in inspect.signature(method).parameters:
                default = inspect.signature(method).parameters["method"].default
                text += f" Default: {default}." if default else ""
                group.add_argument(f"--{step}", nargs="?", const=True, metavar="METHOD", help=text)
            else:
                group.add_argument(f"--{step}", action="store_const", const=True, help=text)
            self._add(group, self.step_flags[step], otherwise=f"See --{step}.")
        for name, text in RANDOMNESS.items():
            group.add_argument(f"--{name}", type=int, metavar="N", help=text)
        output.add_flags(parser.add_argument_group("output"))
        self._add(parser.add_argument_group("reading the file"), self.file_flags)

    def _add(self, group: Any, flags: list[Flag], otherwise: str = "") -> None:
        for flag in flags:
            text = in_flags(flag.help, self.spellings) or otherwise
            Flag(flag.parameter, text, flag.prefix).add_to(group)

    def _analyse(self, arguments: argparse.Namespace) -> output.Report:
        steps = self._steps(arguments)
        randomness = {k: v for k in RANDOMNESS if (v := getattr(arguments, k)) is not None}
        options = given(self.model_flags, arguments) | _taken(self.model, randomness)
        unused = randomness.keys() - options.keys()
        if unused and not steps:
            raise InputError(f"--{min(unused)} does not apply without --test or --interval")
        with working("reading"):
            data, options = self._load(arguments, options)
        with working("fitting"):
            result = self.model(data=data, **options)
        report = output.Report(self.model.__name__, options, result)
        for fit in report.fits:
            found = {}
            for step, settings in steps.items():
                self.spellings["method"] = f"--{step}"
                with working(step):
                    method = getattr(fit, INFERENCE[step])
                    found[step], used = infer(method, settings, randomness)
                unused -= used.keys()
            report.inference.append(found)
        if unused:
            raise InputError(f"--{min(unused)} does not apply: nothing asked for makes draws")
        return report

    def _steps(self, arguments: argparse.Namespace) -> dict[str, dict[str, Any]]:
        """The settings of the test and of the interval, if they were asked for."""
        steps = {}
        for step, flags in self.step_flags.items():
            asked, settings = getattr(arguments, step), given(flags, arguments)
            if asked is not None:
                steps[step] = settings if asked is True else {"method": asked, **settings}
            elif settings:
                raise InputError(f"{self.spellings[next(iter(settings))]} needs --{step}")
        return steps

    def _load(
        self, arguments: argparse.Namespace, options: dict[str, Any]
    ) -> tuple[Any, dict[str, Any]]:
        """The columns that the options mention, and the options with one spelling for each."""
        from threshreg._cli.columns import Mentions
        from threshreg._io.options import Options
        from threshreg._io.table import Table

        table = Table(arguments.file, Options(**given(self.file_flags, arguments)))
        mentions = Mentions(table.names)
        naming_columns = [flag.keyword for flag in self.model_flags if flag.names_column]
        options = mentions.options(options, naming_columns)
        return table.frame(list(mentions.spellings)).rename(columns=mentions.spellings), options


def infer(
    method: Callable[..., Any], settings: dict[str, Any], randomness: dict[str, Any]
) -> tuple[output.Finding, dict[str, int]]:
    """Call the method, with the draws and the seed unless it makes no draws. Say which it used."""
    randomness = _taken(method, randomness)
    try:
        value = method(**settings, **randomness)
    except InputError as error:
        refused = [name for name in randomness if str(error).startswith(f"{name} does not apply")]
        if not refused:
            raise
        return infer(method, settings, {k: v for k, v in randomness.items() if k not in refused})
    default = inspect.signature(method).parameters.get("method")
    named = {"method": default.default} if default and default.default else {}
    return output.Finding(value, named | settings | randomness), randomness


def _taken(function: Callable[..., Any], options: dict[str, int]) -> dict[str, int]:
    keywords = inspect.signature(function).parameters
    return {name: value for name, value in options.items() if name in keywords}


def _prose(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").split("\nParameters\n")[0].replace("`", "")
