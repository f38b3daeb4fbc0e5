"""Snakemake, with a logger plugin that reports to `vitalaxes run`: python -m vitalaxes.terminal.watched ARGUMENTS

The plugin is registered in this process alone. So it needs no package of its own, and no submitted job looks for it.
"""

import logging
import sys
from argparse import Namespace
from pathlib import Path

from snakemake.cli import args_to_api, parse_args, parse_quietness
from snakemake.exceptions import print_exception
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from vitalaxes.terminal.arguments import QUIET_ABOUT, SNAKEFILE
from vitalaxes.terminal.events import Accepted, Failed, Fault, Finished, Installing, Started, channel

PLUGIN = "vitalaxes"
# As Snakemake's parser names them, which has seen to abbreviations, bundles and profiles.
OWN_OUTPUT = """
    dryrun touch unlock lint dag rulegraph filegraph d3dag summary detailed_summary report reporter archive containerize
    list_rules list_target_rules list_changes list_input_changes list_params_changes list_untracked list_conda_envs
    print_compilation generate_unit_tests delete_all_output delete_temp_output cleanup_metadata cleanup_shadow
    conda_cleanup_envs conda_create_envs_only container_cleanup_images edit_notebook draft_notebook export_cwl
    verbose debug debug_dag printshellcmds show_failed_logs logger immediate_submit no_hooks
""".split()  # noqa: SIM905
LOCKED = (
    "this folder is locked: another run is using it, or one was killed.\n"
    "If no other is going, run the same command once with --unlock, and then again without."
)


class LogHandler(LogHandlerBase):
    """Snakemake's own handler stays, and what it prints goes to the run's log."""

    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        match fields.get("event"):
            case LogEvent.JOB_INFO:
                channel.send(Started(fields["jobid"]))
            case LogEvent.JOB_FINISHED:
                channel.send(Finished(fields["job_id"]))
            case LogEvent.JOB_ERROR | LogEvent.GROUP_ERROR:
                for job in fields.get("job_error_info", [fields]):
                    channel.send(Failed(job["jobid"], list(map(str, job["log"]))))
            case LogEvent.ERROR:
                kind = fields.get("exception")
                message = record.getMessage().removeprefix(f"{kind}:\n").removeprefix("Error: ")
                channel.send(Fault(LOCKED if kind == "LockException" else message))
            case None if record.getMessage().startswith("Creating conda environment"):
                channel.send(Installing())


def wants_snakemakes_output(options: Namespace) -> bool:
    return (
        any(getattr(options, name, None) for name in OWN_OUTPUT)
        or options.quiet is not None
        or options.executor in ("dryrun", "touch")
        or Path(options.snakefile) != SNAKEFILE
    )


def main() -> None:
    """Ends before `Accepted` wherever plain Snakemake should speak, as for an argument that it does not know."""
    channel.open()
    sys.argv[0] = "snakemake"  # the Snakefile reads its targets from the command line
    parser, options = parse_args(None)
    if wants_snakemakes_output(options):
        return
    channel.send(Accepted(str(options.directory or ".")))
    LoggerPluginRegistry().register_plugin(PLUGIN, sys.modules[__name__])
    options.logger, options.quiet = [PLUGIN], parse_quietness([QUIET_ABOUT])
    try:
        succeeded = args_to_api(options, parser)
    except SystemExit as refusal:
        if isinstance(refusal.code, str):
            channel.send(Fault(refusal.code.removeprefix("error: ")))
        raise
    except Exception as error:  # before Snakemake has set up its loggers
        print_exception(error)
        channel.send(Fault(str(error)))
        succeeded = False
    sys.exit(0 if succeeded else 1)


if __name__ == "__main__":
    main()
