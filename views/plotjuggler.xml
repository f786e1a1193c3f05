<?xml version="1.0" encoding="UTF-8"?>
<root>
  <tabbed_widget name="Main Window" parent="main_window">
    <Tab tab_name="Tracking" containers="1">
      <Container>
        <DockSplitter orientation="-" count="5" sizes="0.2;0.2;0.2;0.2;0.2">
          <DockArea name="Link, reference and setpoint [rad]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/controller_state/feedback/positions[0]" color="#1f77b4"/>
              <curve name="/adaptive_controller/controller_state/reference/positions[0]" color="#ff7f0e"/>
              <curve name="/adaptive_controller/controller_state/output/positions[0]" color="#2ca02c"/>
            </plot>
          </DockArea>
          <DockArea name="Error [rad]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/tracking_error/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
          <DockArea name="s [rad/s]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/sliding_error/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
          <DockArea name="Estimates">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/parameter_estimates/data[0]" color="#1f77b4"/>
              <curve name="/adaptive_controller/parameter_estimates/data[1]" color="#ff7f0e"/>
            </plot>
          </DockArea>
          <DockArea name="Stiffness [Nm/rad]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/stiffness/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
        </DockSplitter>
      </Container>
    </Tab>
    <Tab tab_name="Torques and dead time" containers="1">
      <Container>
        <DockSplitter orientation="-" count="3" sizes="0.34;0.33;0.33">
          <DockArea name="Load [Nm]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/load/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
          <DockArea name="Dead time [s]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/dead_time/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
          <DockArea name="External torque [Nm]">
            <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
              <range left="0" right="10" bottom="-1" top="1"/>
              <limitY/>
              <curve name="/adaptive_controller/external_torque/data[0]" color="#1f77b4"/>
            </plot>
          </DockArea>
        </DockSplitter>
      </Container>
    </Tab>
    <currentTabIndex index="0"/>
  </tabbed_widget>
  <use_relative_time_offset enabled="1"/>
  <Plugins>
    <plugin ID="ROS2 Topic Subscriber">
      <use_header_stamp value="false"/>
      <discard_large_arrays value="false"/>
      <max_array_size value="500"/>
      <selected_topics value="/adaptive_controller/controller_state;/adaptive_controller/tracking_error;/adaptive_controller/sliding_error;/adaptive_controller/parameter_estimates;/adaptive_controller/stiffness;/adaptive_controller/load;/adaptive_controller/dead_time;/adaptive_controller/external_torque"/>
    </plugin>
  </Plugins>
  <previouslyLoaded_Streamer name="ROS2 Topic Subscriber"/>
</root>
