"""The constants of the modes, each with its unit and its reason."""

from typing import Final

# The feedback's budget.
SWING_BUDGET: Final = 0.015  # [rad] Feedback may add the energy of this swing: ten encoder steps.
WIDE_BUDGET: Final = 0.2  # [rad] The same in motion without a model, which may miss by half.
BUDGET_LEAK: Final = 1.0  # [1/s] Work is forgotten at about the rate at which friction takes it.
LEAST_DECAY: Final = 0.1  # Of its energy, a swing must lose this in half a cycle. Friction does.
BACK_OFF: Final = 0.5  # The share of its bandwidth that feedback keeps each time it overspends,
LEAST_BANDWIDTH: Final = 0.02  # down to this, which keeps the regulator's design well posed.
BANDWIDTH_RECOVERY: Final = 4.0  # [s] Slow enough for the learner to find a new delay first.
RECOVERED: Final = 0.99  # Of its bandwidth. The rest makes no difference.
FEEDBACK_PAUSE: Final = 0.2  # [s] without feedback: the setpoints on their way have acted by then.
FEEDBACK_RAMP: Final = 0.3  # [s] in which it comes back at full bandwidth; longer at a lower one.
LATE: Final = 0.03  # [s] beyond a state's usual age. A prediction that far is mostly the model.
SPARSE: Final = 0.07  # [s] Samples further apart show no acceleration to learn from,
SPARSE_PHASE: Final = 0.6  # [rad] unless the link's swing goes on by less than this meanwhile.
USUAL_AGE_TIME: Final = 1.0  # [s] after which a lasting delay is the usual one.
MEAN_TIME: Final = 0.5  # [s] over which the mean feedback is the load's share, and not a swing's.

# Contact.
FEEDBACK_ROOM: Final = 0.1  # [rad] round the trim. More would run a servo into its top speed.
REST_ROOM: Final = 0.022  # [rad] At rest no delay shows, and a late push must do little harm.
BRISK: Final = 0.25  # [rad/s] From this speed on, a new delay shows before a touch can meet it.
PROBE: Final = 0.03  # [rad] of winding that a free link must answer: it clears usual backlash.
ANSWER: Final = 0.6  # The share of it that the link must go. Less means 1.67 times direct's force.
LAG_DOUBT: Final = 0.1  # [s] by which a moving link's lag may be wrong. That is no winding.
MOVING_PATIENCE: Final = 3.0  # Times as long for a link that goes along: the model may be wrong.
MOVING: Final = 0.1  # [rad/s] Slower than this, friction alone can stop a link.
TRIM_TIME: Final = 0.1  # [s] The trim is the feedback's mean over this, without encoder steps.
LOAD_TIME: Final = 2.0  # [s] The same without a model, whose feedback also drives each stroke.
BACK_ON_TRACK: Final = 0.2  # Of its recent peak: an error this small shows that the link answers.
TAKEN_BACK: Final = 1.0  # [s] of trim and learning are undone: a slow contact shows that late.
CHECKPOINT: Final = 0.25  # [s] between the copies that are kept for that.
SHARED_CONTACT: Final = 0.02  # [rad] A joint held further off loads the others of its arm too.
RETURN_SPEED: Final = 0.8  # [rad/s] A link on its spring may reach twice this, and stays under 2.

# A motor that does not follow.
SERVO_LAG: Final = 0.25  # [s] A motor may be wherever its setpoint was, fading over this time,
SERVO_ERROR: Final = 0.05  # [rad] and this far beyond: a dead band, an offset and noise.
FASTEST_MOTOR: Final = 10.0  # [rad/s] A reading that changes faster is a spike.
LASTING: Final = 0.08  # [s] Spikes in a reading do not agree for this long.
NEAR_MOTOR: Final = 0.03  # [rad] A lost motor's setpoint stays this near: it shows its return.

# The fallback to direct.
COMPARISON_TIME: Final = 2.0  # [s] over which errors are compared: a few strokes of a motion.
CLEARLY: Final = 1.3  # The factor by which one must be larger. After a knock they are equal.
NEGLIGIBLE: Final = 0.005  # [rad] A smaller difference is no reason to change.
RETRY_TIME: Final = 5.0  # [s] of motion. A fresh model that still fails is in a false minimum.
MISTUNED_TIME: Final = 3.0  # [s] for which the paper's law is the worse, before its user is told.
