"""Run first by FreeCAD 1: a copy that is unpacked, not installed, does not find its materials."""

import FreeCAD

settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Material/Resources")
settings.SetBool("UseMaterialsFromCustomDir", True)
settings.SetString("CustomMaterialsDir", FreeCAD.getHomePath() + "Mod/Material/Resources")
