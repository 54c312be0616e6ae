"""How the runs of a scan are dealt out to blocks and jobs."""

import math
from dataclasses import dataclass

from attofano.config.axes import bounds
from attofano.config.scan import Scan
from attofano.config.study import Execution
from attofano.config.tdse import Plan
from attofano.pipeline.cost import Cost, channel_count, propagation_cost
from attofano.tdse.drive import Run
from attofano.units import HARTREE_EV, TIME_FS

_BLOCK_BYTES = 600e6
_DEFAULT_JOB_MINUTES = 10
_DEFAULT_JOBS = 16


def longest_run(scan: Scan) -> float:
    delays = [delay / TIME_FS for delay in bounds(scan.delay_fs)]
    return max(Run(*pair, delay).duration() for pair in scan.pairs() for delay in delays)


@dataclass(frozen=True)
class Propagation:
    """`block` runs go through the propagator together, and a job works through several blocks."""

    plan: Plan
    scan: Scan
    block: int
    jobs: int
    job_cost: Cost

    @staticmethod
    def of(plan: Plan, scan: Scan, execution: Execution) -> "Propagation":
        """By default a small scan is spread over a few jobs, and a large one fills long ones."""
        duration = longest_run(scan)
        low, high = (edge / HARTREE_EV for edge in bounds(scan.electron_energy_ev))

        def cost(runs: int) -> Cost:
            return propagation_cost(plan, duration, (low, high, scan.shape()[-1]), runs)

        fitting = int(_BLOCK_BYTES / (cost(1).bytes - cost(0).bytes))
        blocks = math.ceil(scan.runs() / max(1, min(execution.batch_size, fitting)))
        block = math.ceil(scan.runs() / blocks)
        seconds = cost(block).seconds / execution.ranks
        per_job = max(1, int(60 * (execution.job_minutes or _DEFAULT_JOB_MINUTES) / seconds))
        fewest_jobs = 1 if execution.job_minutes else _DEFAULT_JOBS
        per_job = min(per_job, math.ceil(blocks / fewest_jobs))
        held = 3 * 16 * per_job * block * scan.shape()[-1] * channel_count(plan)
        job_cost = Cost(per_job * seconds, cost(block).bytes + held)
        return Propagation(plan, scan, block, math.ceil(blocks / per_job), job_cost)

    def share(self, job: int) -> tuple[int, int]:
        """Return the first run of a job, and the first of the next."""
        return self.scan.runs() * job // self.jobs, self.scan.runs() * (job + 1) // self.jobs
