<?xml version="1.0"?>
<!--
  Fujitsu HOAP-3 from primitive shapes. Lengths, masses and the ranges of legs and waist follow Fujitsu's data.
  Shapes, inertias, efforts, speeds and the ranges of arms and head are approximations. Hands and head roll are rigid.
  At position 0 every frame has x forward, y left and z up. The right leg's pitch joints mimic the left leg's,
  unless free_legs is true.
-->
<robot name="hoap3" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="free_legs" default="false"/>
  <xacro:property name="free_legs" value="$(arg free_legs)"/>
  <xacro:property name="thigh" value="0.105"/>
  <xacro:property name="shank" value="0.105"/>
  <xacro:property name="ankle_height" value="0.04"/>
  <xacro:property name="upper_arm" value="0.111"/>
  <xacro:property name="waist_forward" value="0.035"/>
  <xacro:property name="waist_up" value="0.055"/>

  <material name="shell"><color rgba="0.86 0.87 0.89 1"/></material>
  <material name="metal"><color rgba="0.58 0.60 0.64 1"/></material>
  <material name="motor"><color rgba="0.16 0.17 0.19 1"/></material>
  <material name="blue"><color rgba="0.13 0.30 0.62 1"/></material>
  <material name="orange"><color rgba="1.0 0.45 0.05 1"/></material>

  <xacro:macro name="box" params="xyz size colour">
    <visual>
      <origin xyz="${xyz}"/>
      <geometry><box size="${size}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="disc" params="xyz along radius length colour">
    <visual>
      <origin xyz="${xyz}" rpy="${pi / 2 if along == 'y' else 0} ${pi / 2 if along == 'x' else 0} 0"/>
      <geometry><cylinder radius="${radius}" length="${length}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <!-- The inertia of a solid box with the edges x, y and z. -->
  <xacro:macro name="solid" params="kg xyz x y z">
    <inertial>
      <origin xyz="${xyz}"/>
      <mass value="${kg}"/>
      <inertia ixx="${kg * (y*y + z*z) / 12}" iyy="${kg * (x*x + z*z) / 12}" izz="${kg * (x*x + y*y) / 12}"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </xacro:macro>

  <!-- Limits are in degrees. With side = -1 they are mirrored for the right half of the body. -->
  <xacro:macro name="hinge" params="name parent child axis lower upper xyz:='0 0 0' side:=1 follows:=''">
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}"/>
      <axis xyz="${axis}"/>
      <limit lower="${radians(lower if side > 0 else -upper)}" upper="${radians(upper if side > 0 else -lower)}"
             effort="4.5" velocity="4.0"/>
      <xacro:if value="${follows != '' and not free_legs}"><mimic joint="${follows}"/></xacro:if>
    </joint>
  </xacro:macro>

  <xacro:macro name="weld" params="parent child xyz">
    <joint name="${child}_mount" type="fixed">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="leg" params="name side">
    <xacro:hinge name="${name}_hip_yaw" parent="pelvis" child="${name}_hip_yaw_link" xyz="0 ${side * 0.039} 0"
                 axis="0 0 1" lower="-31" upper="91" side="${side}"/>
    <link name="${name}_hip_yaw_link">
      <xacro:solid kg="0.0587" xyz="-0.01 0 0.02" x="0.05" y="0.04" z="0.02"/>
      <xacro:disc xyz="0 0 0.027" along="z" radius="0.022" length="0.01" colour="metal"/>
    </link>
    <xacro:hinge name="${name}_hip_roll" parent="${name}_hip_yaw_link" child="${name}_hip_roll_link"
                 axis="1 0 0" lower="-21" upper="31" side="${side}"/>
    <link name="${name}_hip_roll_link">
      <xacro:solid kg="0.21" xyz="-0.01 0 0" x="0.07" y="0.04" z="0.04"/>
      <xacro:disc xyz="-0.01 0 0" along="x" radius="0.017" length="0.07" colour="motor"/>
    </link>
    <xacro:hinge name="${name}_hip_pitch" parent="${name}_hip_roll_link" child="${name}_thigh"
                 axis="0 1 0" lower="-82" upper="71" follows="${'left_hip_pitch' if side == -1 else ''}"/>
    <link name="${name}_thigh">
      <xacro:solid kg="0.519" xyz="0 0 ${-thigh / 2}" x="0.05" y="0.056" z="${thigh}"/>
      <xacro:disc xyz="0 0 0" along="y" radius="0.022" length="0.064" colour="motor"/>
      <xacro:box xyz="0.002 0 ${-thigh / 2}" size="0.05 0.056 0.074" colour="shell"/>
    </link>
    <xacro:hinge name="${name}_knee" parent="${name}_thigh" child="${name}_shank" xyz="0 0 ${-thigh}"
                 axis="0 1 0" lower="-1" upper="130" follows="${'left_knee' if side == -1 else ''}"/>
    <link name="${name}_shank">
      <xacro:solid kg="0.328" xyz="0 0 ${-shank / 2}" x="0.046" y="0.052" z="${shank}"/>
      <xacro:disc xyz="0 0 0" along="y" radius="0.022" length="0.062" colour="motor"/>
      <xacro:box xyz="0.002 0 ${-shank / 2}" size="0.046 0.052 0.076" colour="shell"/>
      <xacro:box xyz="0.027 0 -0.034" size="0.006 0.04 0.036" colour="blue"/>
    </link>
    <xacro:hinge name="${name}_ankle_pitch" parent="${name}_shank" child="${name}_ankle_link" xyz="0 0 ${-shank}"
                 axis="0 1 0" lower="-61" upper="61" follows="${'left_ankle_pitch' if side == -1 else ''}"/>
    <link name="${name}_ankle_link">
      <xacro:solid kg="0.195" xyz="0 0 0" x="0.04" y="0.058" z="0.04"/>
      <xacro:disc xyz="0 0 0" along="y" radius="0.019" length="0.058" colour="motor"/>
    </link>
    <xacro:hinge name="${name}_ankle_roll" parent="${name}_ankle_link" child="${name}_foot"
                 axis="1 0 0" lower="-25" upper="25"/>
    <link name="${name}_foot">
      <xacro:solid kg="0.154" xyz="0.01 0 -0.028" x="0.108" y="0.064" z="0.024"/>
      <xacro:box xyz="0.004 0 -0.022" size="0.074 0.05 0.018" colour="shell"/>
      <xacro:box xyz="0.01 0 ${0.005 - ankle_height}" size="0.108 0.064 0.01" colour="blue"/>
    </link>
    <xacro:weld parent="${name}_foot" child="${name}_sole" xyz="0 0 ${-ankle_height}"/>
    <link name="${name}_sole"/>
  </xacro:macro>

  <xacro:macro name="arm" params="name side">
    <xacro:hinge name="${name}_shoulder_pitch" parent="torso" child="${name}_shoulder_pitch_link"
                 xyz="${-waist_forward} ${side * 0.111} 0.125" axis="0 1 0" lower="-150" upper="90"/>
    <link name="${name}_shoulder_pitch_link">
      <xacro:solid kg="0.21" xyz="0 ${side * -0.015} 0" x="0.04" y="0.05" z="0.04"/>
      <xacro:disc xyz="0 ${side * -0.025} 0" along="y" radius="0.02" length="0.04" colour="motor"/>
    </link>
    <xacro:hinge name="${name}_shoulder_roll" parent="${name}_shoulder_pitch_link" child="${name}_shoulder_roll_link"
                 axis="1 0 0" lower="-1" upper="95" side="${side}"/>
    <link name="${name}_shoulder_roll_link">
      <xacro:solid kg="0.234" xyz="0 0 -0.005" x="0.056" y="0.044" z="0.054"/>
      <xacro:box xyz="0 0 -0.002" size="0.056 0.044 0.054" colour="blue"/>
    </link>
    <xacro:hinge name="${name}_shoulder_yaw" parent="${name}_shoulder_roll_link" child="${name}_upper_arm"
                 axis="0 0 1" lower="-90" upper="90"/>
    <link name="${name}_upper_arm">
      <xacro:solid kg="0.1965" xyz="0 0 -0.066" x="0.04" y="0.038" z="0.07"/>
      <xacro:box xyz="0 0 -0.064" size="0.04 0.038 0.068" colour="shell"/>
    </link>
    <xacro:hinge name="${name}_elbow" parent="${name}_upper_arm" child="${name}_forearm" xyz="0 0 ${-upper_arm}"
                 axis="0 1 0" lower="-115" upper="1"/>
    <link name="${name}_forearm">
      <xacro:solid kg="0.216" xyz="0 0 -0.07" x="0.036" y="0.034" z="0.171"/>
      <xacro:disc xyz="0 0 0" along="y" radius="0.019" length="0.044" colour="motor"/>
      <xacro:box xyz="0 0 -0.056" size="0.036 0.034 0.086" colour="shell"/>
      <xacro:disc xyz="0 0 -0.106" along="z" radius="0.011" length="0.016" colour="metal"/>
      <xacro:box xyz="0 ${side * 0.005} -0.142" size="0.036 0.014 0.058" colour="motor"/>
      <xacro:box xyz="0.011 ${side * -0.011} -0.132" size="0.012 0.016 0.034" colour="motor"/>
    </link>
  </xacro:macro>

  <!-- The pelvis frame lies midway between the hips. -->
  <link name="pelvis">
    <xacro:solid kg="0.417" xyz="0 0 0.045" x="0.08" y="0.13" z="0.03"/>
    <xacro:box xyz="-0.004 0 0.046" size="0.084 0.132 0.028" colour="shell"/>
    <xacro:disc xyz="${waist_forward} 0 ${waist_up}" along="y" radius="0.019" length="0.09" colour="motor"/>
  </link>
  <xacro:leg name="left" side="1"/>
  <xacro:leg name="right" side="-1"/>

  <xacro:hinge name="waist_pitch" parent="pelvis" child="torso" xyz="${waist_forward} 0 ${waist_up}"
               axis="0 1 0" lower="-1" upper="90"/>
  <link name="torso">
    <xacro:solid kg="2.4" xyz="-0.06 0 0.095" x="0.15" y="0.14" z="0.15"/>
    <xacro:box xyz="-0.03 0 0.03" size="0.074 0.104 0.046" colour="metal"/>
    <xacro:box xyz="-0.03 0 0.104" size="0.096 0.146 0.104" colour="shell"/>
    <xacro:box xyz="0.021 0 0.112" size="0.008 0.096 0.058" colour="blue"/>
    <xacro:box xyz="-0.124 0 0.1115" size="0.092 0.136 0.15" colour="metal"/>
  </link>
  <xacro:arm name="left" side="1"/>
  <xacro:arm name="right" side="-1"/>

  <xacro:hinge name="head_pan" parent="torso" child="neck" xyz="${-waist_forward} 0 0.156"
               axis="0 0 1" lower="-60" upper="60"/>
  <link name="neck">
    <xacro:solid kg="0.071" xyz="0 0 0.02" x="0.034" y="0.034" z="0.044"/>
    <xacro:disc xyz="0 0 0.022" along="z" radius="0.017" length="0.044" colour="motor"/>
  </link>
  <xacro:hinge name="head_tilt" parent="neck" child="head" xyz="0 0 0.05" axis="0 1 0" lower="-15" upper="45"/>
  <link name="head">
    <xacro:solid kg="0.412" xyz="0.005 0 0.035" x="0.09" y="0.1" z="0.1"/>
    <xacro:disc xyz="0.005 0 0.042" along="y" radius="0.05" length="0.098" colour="shell"/>
    <xacro:disc xyz="0 0 0.042" along="y" radius="0.024" length="0.114" colour="blue"/>
    <xacro:box xyz="0.018 0 0.002" size="0.064 0.074 0.03" colour="shell"/>
    <xacro:box xyz="0.048 0 0.044" size="0.02 0.1 0.038" colour="motor"/>
    <xacro:disc xyz="0.058 0.026 0.044" along="x" radius="0.012" length="0.008" colour="metal"/>
    <xacro:disc xyz="0.058 -0.026 0.044" along="x" radius="0.012" length="0.008" colour="metal"/>
  </link>

  <!-- On top of the backpack: 0.107 m behind and 0.252 m above the hips. -->
  <xacro:weld parent="torso" child="imu_link" xyz="${-0.107 - waist_forward} 0 ${0.252 - waist_up}"/>
  <link name="imu_link">
    <xacro:box xyz="0 0 0" size="0.053 0.038 0.021" colour="orange"/>
  </link>
</robot>
