from nucmech.workflow.resources import Estimator


def test_an_aligner_gets_every_thread_however_small_the_genome():
    assert Estimator("absent.fai", 1, 6, [10**5]).threads("align") == 6
