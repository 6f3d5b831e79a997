"""What the machine itself gives two jobs at once: on a shared host, often much less than two cores."""


def beside_a_process(job, pool):
    """The job here and in the pool's process, which share nothing but the hardware."""

    def run():
        other = pool.submit(job)
        job()
        other.result()

    return run
