"""BenchExec's tool-info module for s2td."""

# BenchExec has no type information.
# mypy: disable-error-code="import-not-found,import-untyped"
# mypy: allow-subclassing-any

import json

from benchexec import result
from benchexec.tools.sv_benchmarks_util import ILP32, LP64, get_data_model_from_task
from benchexec.tools.template import BaseTool2


class Tool(BaseTool2):
    """Runs `s2td verify` and reads its JSON report."""

    def name(self) -> str:
        return "s2td"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("s2td"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="s2td"))

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        derived = {
            "--property": task.property_file,
            "--data-model": get_data_model_from_task(task, {ILP32: ILP32, LP64: LP64}),
            "--timeout": rlimits.cputime or rlimits.walltime or 0,
            "--jobs": rlimits.cpu_cores,
        }
        given = {option.split("=")[0] for option in options}
        command = [executable, "verify", *task.input_files, "--format=json"]
        for option, value in derived.items():
            if value is not None and option not in given:
                command.append(f"{option}={value}")
        return command + options

    def determine_result(self, run: BaseTool2.Run) -> str:
        lines = list(run.output)
        try:
            # Warnings and the report share one log.
            text = "\n".join(lines[lines.index("{") :])
            report, _ = json.JSONDecoder().raw_decode(text)
        except ValueError:
            return str(result.RESULT_ERROR)
        if report["verdict"] == "safe":
            return str(result.RESULT_TRUE_PROP)
        if report["verdict"] == "unsafe":
            return f"{result.RESULT_FALSE_PROP}({report['violation']['property']})"
        return str(result.RESULT_UNKNOWN)
