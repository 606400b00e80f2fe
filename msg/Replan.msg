# The published motion was changed on the way to a goal. A change of the scene that leaves it free sends nothing.

uint8 REPLANNED=1  # A proven motion to the goal took its place.
uint8 STOPPED=2    # A braking motion took its place.

std_msgs/Header header
uint32 goal_id
uint8 outcome
string message          # For STOPPED: why.
float64 replan_us       # How long the planner took, in microseconds.
uint32 vertices_before  # The size of the goal tree before the change,
uint32 vertices_kept    # and how much of it the change left.
