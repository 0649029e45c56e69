"""Studies that solve or analyse a model many times: sensitivity, bifurcations, optimal control."""
