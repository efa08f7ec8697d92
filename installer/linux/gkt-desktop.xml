<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gkt-case">
    <comment>GKT Desktop case</comment>
    <icon name="gkt-desktop"/>
    <glob pattern="*.gkt"/>
  </mime-type>
</mime-info>
