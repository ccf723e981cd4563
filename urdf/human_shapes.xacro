<?xml version="1.0"?>
<!-- How a person looks. Sizes are in metres for a height of 1.741 m, and are multiplied by the scale `s`. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="skin"><color rgba="0.80 0.62 0.49 1"/></material>
  <material name="shirt"><color rgba="0.18 0.50 0.62 1"/></material>
  <material name="dark"><color rgba="0.20 0.22 0.28 1"/></material>
  <material name="shoe"><color rgba="0.88 0.88 0.90 1"/></material>
  <material name="orange"><color rgba="1.0 0.45 0.05 1"/></material>

  <xacro:macro name="shape" params="colour x y z roll:=0 *solid">
    <visual>
      <origin xyz="${x * s} ${y * s} ${z * s}" rpy="${roll} 0 0"/>
      <geometry><xacro:insert_block name="solid"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="ball" params="colour r x:=0 y:=0 z:=0">
    <xacro:shape colour="${colour}" x="${x}" y="${y}" z="${z}"><sphere radius="${r * s}"/></xacro:shape>
  </xacro:macro>

  <xacro:macro name="block" params="colour dx dy dz x:=0 z:=0">
    <xacro:shape colour="${colour}" x="${x}" y="0" z="${z}"><box size="${dx * s} ${dy * s} ${dz * s}"/></xacro:shape>
  </xacro:macro>

  <!-- A cylinder along z, with a ball at its lower end. -->
  <xacro:macro name="limb" params="colour r top bottom x:=0 y:=0">
    <xacro:shape colour="${colour}" x="${x}" y="${y}" z="${(top + bottom) / 2}">
      <cylinder radius="${r * s}" length="${(top - bottom) * s}"/>
    </xacro:shape>
    <xacro:ball colour="${colour}" r="${r}" x="${x}" y="${y}" z="${bottom}"/>
  </xacro:macro>

  <xacro:macro name="trunk_shape">
    <xacro:limb colour="dark" r="0.099" top="0.09" bottom="0.02" y="0.06"/>
    <xacro:limb colour="dark" r="0.099" top="0.09" bottom="0.02" y="-0.06"/>
    <xacro:block colour="dark" dx="0.198" dy="0.12" dz="0.09" z="0.045"/>
    <xacro:limb colour="shirt" r="0.098" top="0.45" bottom="0.09" y="0.06"/>
    <xacro:limb colour="shirt" r="0.098" top="0.45" bottom="0.09" y="-0.06"/>
    <xacro:block colour="shirt" dx="0.196" dy="0.12" dz="0.36" z="0.27"/>
    <xacro:ball colour="shirt" r="0.098" y="0.06" z="0.45"/>
    <xacro:ball colour="shirt" r="0.098" y="-0.06" z="0.45"/>
    <xacro:shape colour="shirt" x="0" y="0" z="0.45" roll="${pi / 2}">
      <cylinder radius="${0.098 * s}" length="${0.12 * s}"/>
    </xacro:shape>
    <xacro:shape colour="shirt" x="0" y="0" z="0.5" roll="${pi / 2}">
      <cylinder radius="${0.052 * s}" length="${0.39 * s}"/>
    </xacro:shape>
  </xacro:macro>

  <xacro:macro name="head_shape">
    <xacro:limb colour="skin" r="0.047" top="0.05" bottom="-0.06"/>
    <xacro:ball colour="skin" r="0.088" x="0.012" z="0.112"/>
    <xacro:ball colour="skin" r="0.066" x="0.03" z="0.06"/>
    <xacro:ball colour="skin" r="0.014" x="0.099" z="0.085"/>
    <xacro:ball colour="dark" r="0.09" z="0.124"/>
    <xacro:ball colour="dark" r="0.008" x="0.09" y="0.031" z="0.112"/>
    <xacro:ball colour="dark" r="0.008" x="0.09" y="-0.031" z="0.112"/>
  </xacro:macro>

  <xacro:macro name="upper_arm_shape">
    <xacro:ball colour="shirt" r="0.052"/>
    <xacro:limb colour="shirt" r="0.049" top="0" bottom="-0.11"/>
    <xacro:limb colour="skin" r="0.04" top="-0.11" bottom="-0.2817"/>
  </xacro:macro>

  <xacro:macro name="forearm_shape">
    <xacro:limb colour="skin" r="0.037" top="0" bottom="-0.12"/>
    <xacro:limb colour="skin" r="0.029" top="-0.12" bottom="-0.2689"/>
  </xacro:macro>

  <xacro:macro name="hand_shape">
    <xacro:ball colour="skin" r="0.043" z="-0.05"/>
  </xacro:macro>

  <xacro:macro name="thigh_shape">
    <xacro:ball colour="dark" r="0.083"/>
    <xacro:limb colour="dark" r="0.079" top="0" bottom="${-0.5 * thigh / s}"/>
    <xacro:limb colour="skin" r="0.06" top="${-0.5 * thigh / s}" bottom="${-thigh / s}"/>
  </xacro:macro>

  <xacro:macro name="shank_shape">
    <xacro:limb colour="skin" r="0.053" top="0" bottom="${-0.45 * shank / s}" x="-0.005"/>
    <xacro:limb colour="skin" r="0.039" top="${-0.45 * shank / s}" bottom="${-shank / s}"/>
  </xacro:macro>

  <xacro:macro name="foot_shape">
    <xacro:block colour="dark" dx="0.258" dy="0.094" dz="0.016" x="0.069" z="-0.06"/>
    <xacro:block colour="shoe" dx="0.245" dy="0.086" dz="0.03" x="0.066" z="-0.037"/>
    <xacro:block colour="shoe" dx="0.15" dy="0.082" dz="0.03" x="0.02" z="-0.007"/>
  </xacro:macro>

  <xacro:macro name="sensor_shape">
    <xacro:block colour="orange" dx="0.026" dy="0.045" dz="0.06"/>
  </xacro:macro>
</robot>
