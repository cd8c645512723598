from cascade_graphdb import progress
from cascade_graphdb.api.timeline import plan_of_table
from cascade_graphdb.timed.settings import TimelineSettings


def windows_of(data, time="when", every="1d", window=None, time_format=None, time_zone=None, **options):
    """Return each window's weighted edges by its tag, and the notices."""
    settings = TimelineSettings.of(time, every, window, time_format, time_zone, options.get("combine"))
    with progress.reporting(heard := progress.Recorder()):
        plan, _ = plan_of_table(data, "log", settings, options)
    edges = {each.tag: plan.graph(each).to_pandas().astype(object).to_numpy().tolist() for each in plan.windows}
    return edges, heard.notices
