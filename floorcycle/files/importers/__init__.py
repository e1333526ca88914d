"""Projects made from Primavera and Microsoft Project exports."""

from floorcycle.files.importers.convert import Imported, import_programme

__all__ = ["Imported", "import_programme"]
