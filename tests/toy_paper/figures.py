from matplotlib.figure import Figure


def figure1(data):
    figure = Figure()
    figure.subplots().hist(data["ages"]["age"])
    return figure
