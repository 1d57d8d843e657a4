"""Pictures of samples and of studies. Matplotlib is imported only when one is drawn."""

from pyfuzzysim.plotting.samples import plot
from pyfuzzysim.plotting.studies import plot_study

__all__ = ["plot", "plot_study"]
