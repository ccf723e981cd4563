<?xml version="1.0"?>
<!-- A small dog with point feet. Its sensor is on a neck, which all legs share. -->
<robot name="quadruped" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="hinge" params="name parent xyz axis lower upper">
    <link name="${name}_link"/>
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${name}_link"/>
      <origin xyz="${xyz}"/>
      <axis xyz="${axis}"/>
      <limit lower="${lower}" upper="${upper}" effort="1" velocity="1"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="leg" params="name x y">
    <xacro:hinge name="${name}_hip" parent="trunk" xyz="${0.2 * x} ${0.05 * y} 0" axis="1 0 0" lower="-0.8" upper="0.8"/>
    <xacro:hinge name="${name}_thigh" parent="${name}_hip_link" xyz="0 ${0.07 * y} 0" axis="0 1 0" lower="-1" upper="3"/>
    <xacro:hinge name="${name}_knee" parent="${name}_thigh_link" xyz="0 0 -0.2" axis="0 1 0" lower="-2.7" upper="-0.5"/>
    <link name="${name}_foot"/>
    <joint name="${name}_tip" type="fixed">
      <parent link="${name}_knee_link"/>
      <child link="${name}_foot"/>
      <origin xyz="0 0 -0.2" rpy="0.3 0.2 0.1"/>
    </joint>
  </xacro:macro>

  <link name="trunk"/>
  <xacro:leg name="fl" x="1" y="1"/>
  <xacro:leg name="fr" x="1" y="-1"/>
  <xacro:leg name="hl" x="-1" y="1"/>
  <xacro:leg name="hr" x="-1" y="-1"/>
  <xacro:hinge name="neck" parent="trunk" xyz="0.2 0 0.05" axis="0 1 0" lower="-1" upper="1"/>
</robot>
