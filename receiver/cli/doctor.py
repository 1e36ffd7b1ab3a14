"""The doctor command."""

from argparse import Namespace

from receiver.cli.logs import StderrLog
from receiver.cli.recording import tuning_of
from receiver.outputs import text
from receiver.outputs.stdout import Stdout
from receiver.outputs.words import printable
from receiver.sources.live.doctor import FAULT, examine


def doctor(options: Namespace, _stderr: StderrLog) -> int:
    stdout, status = Stdout(may_block=True), 0
    for finding in examine(options.device, tuning_of(options), options.seconds):
        lines = [f"{finding.verdict:<5} {finding.subject:<12} {printable(finding.seen)}"]
        if finding.remedy:
            lines.append(f"{'':<18} → {finding.remedy}")
        stdout.write([text.encode(line) for line in lines])
        status |= finding.verdict == FAULT
    return status
