; Inno Setup 6.3 or newer. installer/packages.py defines Version and Stage.

[Setup]
AppId=org.gkt-desktop
AppName=GKT Desktop
AppVersion={#Version}
DefaultDirName={autopf}\GKT Desktop
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
SetupIconFile={#Stage}\gkt-desktop.ico
UninstallDisplayIcon={app}\gkt-desktop.exe
WizardStyle=modern
SolidCompression=yes

[InstallDelete]
; An upgrade must not mix its libraries with the last release's.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Stage}\gkt-desktop\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\GKT Desktop"; Filename: "{app}\gkt-desktop.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.gkt"; ValueType: string; ValueData: "GKTDesktop.Case"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\GKTDesktop.Case"; ValueType: string; ValueData: "GKT Desktop case"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\GKTDesktop.Case\DefaultIcon"; ValueType: string; ValueData: "{app}\gkt-desktop.exe,0"
Root: HKA; Subkey: "Software\Classes\GKTDesktop.Case\shell\open\command"; ValueType: string; ValueData: """{app}\gkt-desktop.exe"" ""%1"""

[Run]
Filename: "{app}\gkt-desktop.exe"; Description: "Open GKT Desktop"; Flags: nowait postinstall skipifsilent
