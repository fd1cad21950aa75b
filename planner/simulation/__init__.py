"""The independent check: subjects' data are generated, and analysed as the trial would analyse them.

Nothing here imports the methods or their numerics, so a mistake there cannot repeat itself here.
"""
