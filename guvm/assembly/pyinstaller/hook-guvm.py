"""guvm imports plugins and commands by name, so PyInstaller's own analysis would miss them."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata, is_package

from guvm.assembly.installed import PLUGINS, entries

plugins = entries(PLUGINS, thorough=True)
hiddenimports = []
datas = []
for module in sorted({"guvm", *(entry.module for entry in plugins)}):
    hiddenimports += collect_submodules(module, lambda name: not name.startswith("guvm.assembly.pyinstaller"))
    if is_package(module):
        datas += collect_data_files(module)
        datas += collect_data_files(module, include_py_files=True, includes=["**/scripts/*.py"])
for package in sorted({name for entry in plugins if (name := entry.package()[0])}):
    datas += copy_metadata(package)
