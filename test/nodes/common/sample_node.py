"""A lifecycle node with one of everything that the runtime's executor has to serve."""

from rclpy.lifecycle import LifecycleNode
from rclpy.task import Future
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters
from flexjoint_adaptive.nodes.common.runtime import run
from flexjoint_adaptive.settings.parameter import Parameter, resolve

TABLE = [
    Parameter("gain", "number", 1.0, "A gain.", "1/s", low=0.0, high=10.0, live=True),
    Parameter("count", "integer", 3, "Fixed at start-up.", low=1),
    Parameter("later", "numbers", None, "Not set.", derived="nothing"),
    Parameter("none", "numbers", [], "Empty."),
]


class Sample(LifecycleNode):
    def __init__(self):
        super().__init__("sample")
        declare(self, TABLE, resolve(TABLE, given_parameters(self)))
        self.ticks = self.create_publisher(Float64, "ticks", 10)
        self.create_timer(0.01, self.tick)
        self.goals, self.slices = [], 0
        self.create_service(Trigger, "~/work", self.work)
        self.serve_action()
        print("ready", flush=True)

    def serve_action(self):
        try:
            from control_msgs.action import FollowJointTrajectory
        except ImportError:
            return
        from rclpy.action import ActionServer, CancelResponse

        async def execute(goal):
            self.goals.append((goal, Future(executor=self.executor)))
            await self.goals[-1][1]
            goal.canceled()
            return FollowJointTrajectory.Result(error_string="cancelled")

        self.feedback = FollowJointTrajectory.Feedback()
        self.server = ActionServer(
            self,
            FollowJointTrajectory,
            "follow",
            execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def tick(self):
        self.ticks.publish(Float64(data=self.get_clock().now().nanoseconds / 1e9))
        for goal, done in self.goals:
            if goal.is_cancel_requested and not done.done():
                done.set_result(None)
            elif goal.is_active:
                goal.publish_feedback(self.feedback)

    def work(self, _, response):
        self.slices = 2000
        return response

    def between_callbacks(self):
        if not self.slices:
            return None
        self.slices -= 1
        if not self.slices:
            print("worked", flush=True)
        return 0.0

    def close(self):
        print("closed", flush=True)


if __name__ == "__main__":
    run(Sample)
