from threshreg_papers.rendering.tables import Number, Table


def table1(data):
    rows = [[cell, Number(cell, 12)] for cell in data["cells"]["cell"]]
    return Table([["", "Mean"]], [rows])


table2 = table1
