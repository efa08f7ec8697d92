; NSIS 3.08 or newer. installer/packages.py defines Version, Stage, Output, SizeKib, LongestFolder and OldestBuild.

Unicode true
; NSIS as its makers build it for Windows has only the 32-bit stub. The program that it installs is the same.
!if /FileExists "${NSISDIR}\Stubs\lzma_solid-amd64-unicode"
  Target amd64-unicode
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define NAME "GKT Desktop"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\org.gkt-desktop"
!define CLASSES "Software\Classes"
!define CASE_TYPE "GKTDesktop.Case"
!define UNINSTALLER "uninstall-gkt-desktop.exe"
!define TERMINAL "$SMPROGRAMS\${NAME} terminal.lnk"

Name "${NAME}"
OutFile "${Output}"
RequestExecutionLevel user
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
SetCompressor /SOLID lzma
ManifestDPIAware true
AllowSkipFiles off
BrandingText "${NAME} ${Version}"

VIProductVersion "${Version}.0"
VIAddVersionKey ProductName "${NAME}"
VIAddVersionKey FileDescription "${NAME} set-up"
VIAddVersionKey FileVersion "${Version}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON "${Stage}\gkt-desktop.ico"
!define MUI_UNICON "${Stage}\gkt-desktop.ico"
!define MUI_DIRECTORYPAGE_TEXT_TOP "${NAME} is installed for you alone, and needs no administrator. \
  An earlier release in this folder is replaced. Your cases and settings stay as they are."
!define MUI_FINISHPAGE_RUN "$INSTDIR\gkt-desktop.exe"
!define MUI_FINISHPAGE_RUN_TEXT "Open ${NAME}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "The program will be removed. Your cases, reports and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A silent run has only its exit code to say why.
!macro Refuse code text
  MessageBox MB_OK|MB_ICONSTOP "${text}" /SD IDOK
  SetErrorLevel ${code}
  Abort
!macroend

; Windows lets nobody write to a program while it runs. It may be recording, so it is never ended from here.
!macro WaitUntilClosed program
  ${DoWhile} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "${NAME} is running, or its folder cannot be changed. Close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 3
      Abort "Nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

; By name, and never the whole folder: a user may have saved cases in it.
!macro RemoveProgram
  !insertmacro WaitUntilClosed gkt-desktop.exe
  !insertmacro WaitUntilClosed gkt.exe
  Delete "$INSTDIR\gkt-desktop.exe"
  Delete "$INSTDIR\gkt.exe"
  Delete "$INSTDIR\LICENCES.txt"
  RMDir /r "$INSTDIR\_internal"
!macroend

Function .onInit
  ${IfNot} ${AtLeastBuild} ${OldestBuild}
    !insertmacro Refuse 4 "${NAME} needs Windows 10, version 1809 or newer. Update Windows."
  ${EndIf}
  ReadEnvStr $0 ProgramW6432
  ${If} $0 == ""
    !insertmacro Refuse 4 "${NAME} needs a 64-bit Windows."
  ${EndIf}
FunctionEnd

Section
  StrLen $0 "$INSTDIR"
  ${If} $0 > ${LongestFolder}
    !insertmacro Refuse 5 "The folder's path is too long. Choose one of at most ${LongestFolder} characters."
  ${EndIf}
  ${If} ${FileExists} "$INSTDIR\_internal\*.*"
  ${AndIfNot} ${FileExists} "$INSTDIR\${UNINSTALLER}"
    !insertmacro Refuse 5 "This folder holds another program. Choose an empty one."
  ${EndIf}

  ; An upgrade must not mix its libraries with the last release's.
  !insertmacro RemoveProgram
  ClearErrors
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  ${If} ${Errors}
    !insertmacro Refuse 5 "This folder cannot be written to. Choose one of your own."
  ${EndIf}
  File /r "${Stage}\gkt-desktop\*"

  ; A shortcut starts in the folder that was set last.
  SetOutPath "$PROFILE"
  CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "$INSTDIR\gkt-desktop.exe"
  CreateShortcut "${TERMINAL}" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%" & gkt --help' "$INSTDIR\gkt.exe"

  WriteRegStr HKCU "${CLASSES}\.gkt" "" "${CASE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\${CASE_TYPE}" "" "${NAME} case"
  WriteRegStr HKCU "${CLASSES}\${CASE_TYPE}\DefaultIcon" "" "$INSTDIR\gkt-desktop.exe,0"
  WriteRegStr HKCU "${CLASSES}\${CASE_TYPE}\shell\open\command" "" '"$INSTDIR\gkt-desktop.exe" "%1"'
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"

  WriteRegStr HKCU "${ENTRY}" DisplayName "${NAME}"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${Version}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\gkt-desktop.exe"
  WriteRegStr HKCU "${ENTRY}" Publisher "The ${NAME} project"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${SizeKib}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\${UNINSTALLER}"
  RMDir "$INSTDIR"

  ; The menu and the file type belong to the copy that was installed last.
  ReadRegStr $0 HKCU "${ENTRY}" InstallLocation
  ${If} $0 == "$INSTDIR"
    Delete "$SMPROGRAMS\${NAME}.lnk"
    Delete "${TERMINAL}"
    ReadRegStr $0 HKCU "${CLASSES}\.gkt" ""
    ${If} $0 == "${CASE_TYPE}"
      DeleteRegKey HKCU "${CLASSES}\.gkt"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${CASE_TYPE}"
    DeleteRegKey HKCU "${ENTRY}"
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
  ${EndIf}
SectionEnd
