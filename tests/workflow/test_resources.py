"""What jobs ask of a cluster."""

from types import SimpleNamespace

from nucmech.workflow.resources import Estimator, JobCosts


def test_an_aligner_gets_every_thread_however_small_the_genome():
    assert Estimator("absent.fai", 1, 6, [10**5]).threads("align") == 6


def test_memory_follows_the_data_and_not_the_length_of_a_human_genome(tmp_path):
    def file_of(name, megabytes):
        with (tmp_path / name).open("wb") as file:
            file.truncate(megabytes * 10**6)
        return str(tmp_path / name)

    index = tmp_path / "genome.fa.fai"
    index.write_text("".join(f"chr{number}\t130000000\t6\t60\t61\n" for number in range(24)))
    plan = SimpleNamespace(simulated=False, groups=24, config={"max_threads": 4})
    costs = JobCosts(plan, str(index))
    genome = file_of("genome.fa", 3120)

    def memory_mb(kind, megabytes):
        inputs = [genome, file_of("input", megabytes)]
        return costs.resources(kind)["mem_mb"](None, inputs, threads=1, attempt=1)

    assert memory_mb("read_genes", 1) < 1000
    assert memory_mb("read_molecules", 10) < 1000
    assert memory_mb("compare", 10) < memory_mb("compare", 1700) < 4000
