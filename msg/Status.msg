# What the node is doing about its goal. Published, latched, whenever that changes.

uint8 IDLE=0       # No goal has been taken yet.
uint8 MOVING=1     # The robot follows a proven motion to the goal.
uint8 BLOCKED=2    # The robot brakes or stands. The goal is kept, and the robot goes on when a way opens.
uint8 ARRIVED=3
uint8 CANCELLED=4  # The goal is dropped on request or at shutdown. The robot brakes or stands.
uint8 FAILED=5     # The goal is dropped because of a fault. The robot brakes or stands.

std_msgs/Header header
uint32 goal_id     # As in the reply that took the goal.
uint8 state
string reason      # For BLOCKED, CANCELLED and FAILED: the cause as a snake_case word.
string message     # The same for people.
