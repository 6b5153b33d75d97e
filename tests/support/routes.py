"""The access-control matrix: every route with its allowed roles. A new route must be added here.

The ids in an address are those of one learner ("owner"), her teacher and their class. Guests are turned off.
After a "?" come the fields that a request needs to get past validation, as a query or as a form.
"""

ROLES = {"guest", "classmate", "owner", "other teacher", "teacher", "admin"}

_ANYONE = """
GET /
GET /api/v1/openapi.json
GET /healthz
GET /join
GET /join/{code}
POST /join/{code}
POST /language?language=en
GET /offline
GET /lti/keys
GET /readyz
GET /service-worker.js
GET /sign-in
POST /sign-in
POST /sign-out
GET /sign-up
POST /sign-up
GET /sounds
GET /sounds/{phone}
GET /sso/{provider_id}
GET /static/{path}
"""

_MEMBERS = """
GET /accent
POST /accent/guess
POST /accent/language
POST /accent/training
GET /account
POST /account
POST /api/v1/assessments?audio=
GET /api/v1/classes
GET /api/v1/results
GET /assignments
POST /attempts?audio=&client_id=abcdefgh
GET /check
POST /check
GET /check/{language}
GET /check/{language}/read
GET /daily
POST /daily-goal?recordings=5
POST /daily
GET /drills/{phone}
GET /drills/{phone}/{other}
POST /guest-attempts?audio=
GET /items/{item_id}
POST /learning-language?language=en
GET /lessons
GET /lessons/for-sound
GET /lessons/{lesson_id}
POST /lti/window
POST /model/audio
POST /model/words
GET /practice
POST /practice
POST /practice/word
GET /privacy
POST /privacy/consent?answer=no
POST /privacy/delete
POST /privacy/download
POST /privacy/recordings/delete
GET /progress
POST /sso/{provider_id}/link
POST /sso/{provider_id}/unlink
GET /report
"""

_OWNER = """
POST /attempts/{attempt_id}/second-look
GET /daily/{step_id}
POST /daily/{step_id}/answers?chosen=x
"""

_HER_CLASS = """
GET /assignments/{assignment_id}
POST /assignments/{assignment_id}/finish
GET /assignments/{assignment_id}/items/{item_id}
POST /assignments/{assignment_id}/start
"""

_OWNER_AND_HER_STAFF = """
GET /api/v1/results/{attempt_id}
GET /attempts/{attempt_id}
GET /attempts/{attempt_id}/advice
GET /attempts/{attempt_id}/audio
GET /attempts/{attempt_id}/comment
POST /attempts?attempt_id={attempt_id}&audio=&client_id=abcdefgh
POST /guest-attempts?attempt_id={attempt_id}&audio=
POST /model/audio?attempt_id={attempt_id}
POST /model/words?attempt_id={attempt_id}
POST /practice/word?attempt_id={attempt_id}&word=1
"""

_STAFF = """
GET /review
GET /teach
GET /teach/classes
POST /teach/classes
GET /teach/import
POST /teach/import
POST /teach/lessons/{lesson_id}/copy
GET /teach/new
POST /teach/new
GET /teach/pronunciations
POST /teach/pronunciations/accept
POST /teach/pronunciations/reject
POST /teach/pronunciations/remove
GET /teach/pronunciations/voice
GET /teach/pronunciations/word?word=either
"""

_HER_STAFF = """
GET /api/v1/assignments/{assignment_id}/marks
GET /api/v1/classes/{class_id}/assignments
GET /api/v1/classes/{class_id}/learners
GET /attempts/{attempt_id}/details
POST /attempts/{attempt_id}/mark?mark=poor
GET /attempts/{attempt_id}/references/{place}/audio
GET /consent/{learner_id}
POST /consent/{learner_id}?answer=no&who=learner
GET /review?class_id={class_id}
GET /review/{attempt_id}
POST /review/{attempt_id}?result_id=1
POST /review/{attempt_id}/count
POST /review/{attempt_id}/withdraw
GET /teach/classes/{class_id}
POST /teach/classes/{class_id}/archive
GET /teach/classes/{class_id}/assign
POST /teach/classes/{class_id}/assign
GET /teach/classes/{class_id}/assignments
GET /teach/classes/{class_id}/assignments/{assignment_id}
POST /teach/classes/{class_id}/assignments/{assignment_id}
POST /teach/classes/{class_id}/assignments/{assignment_id}/delete
POST /teach/classes/{class_id}/assignments/{assignment_id}/learners/{learner_id}/reopen
POST /teach/classes/{class_id}/assignments/{assignment_id}/release
POST /teach/classes/{class_id}/cards?learner={learner_id}
POST /teach/classes/{class_id}/code
GET /teach/classes/{class_id}/consent
GET /teach/classes/{class_id}/course
POST /teach/classes/{class_id}/course/marks
POST /teach/classes/{class_id}/course/roster
GET /teach/classes/{class_id}/gradebook.{kind}
GET /teach/classes/{class_id}/groups
POST /teach/classes/{class_id}/groups
POST /teach/classes/{class_id}/groups/{group_id}
POST /teach/classes/{class_id}/groups/{group_id}/delete
GET /teach/classes/{class_id}/invitation
GET /teach/classes/{class_id}/learners
GET /teach/classes/{class_id}/learners/{learner_id}
POST /teach/classes/{class_id}/learners/{learner_id}
GET /teach/classes/{class_id}/learners/{learner_id}/accent
POST /teach/classes/{class_id}/learners/{learner_id}/remove
GET /teach/classes/{class_id}/learners/{learner_id}/report
GET /teach/classes/{class_id}/roster
POST /teach/classes/{class_id}/roster
GET /teach/classes/{class_id}/settings
POST /teach/classes/{class_id}/settings
GET /teach/classes/{class_id}/sounds
POST /teach/classes/{class_id}/sounds
POST /teach/classes/{class_id}/teachers
POST /teach/classes/{class_id}/teachers/{teacher_id}/remove
GET /teach/items/{item_id}
POST /teach/items/{item_id}
GET /teach/items/{item_id}/attempts
POST /teach/items/{item_id}/delete
GET /teach/items/{item_id}/proposals
POST /teach/items/{item_id}/readings
POST /teach/items/{item_id}/references?audio=
GET /teach/items/{item_id}/references/{example_id}
POST /teach/items/{item_id}/references/{example_id}
GET /teach/items/{item_id}/references/{example_id}/audio
POST /teach/items/{item_id}/references/{example_id}/delete
POST /teach/items/{item_id}/references/{example_id}/model
POST /teach/items/{item_id}/references/{example_id}/reset
GET /teach/lessons/{lesson_id}
POST /teach/lessons/{lesson_id}
POST /teach/lessons/{lesson_id}/delete
GET /teach/lessons/{lesson_id}/export
POST /teach/lessons/{lesson_id}/items
GET /teach/lessons/{lesson_id}/order
POST /teach/lessons/{lesson_id}/order
GET /teach/lessons/{lesson_id}/preparation
GET /teach/lessons/{lesson_id}/record
"""

_HER_TEACHER = """
POST /teach/pronunciations/{decision_id}/withdraw
"""

_ADMINS = """
GET /admin
GET /admin/accent
POST /admin/accent/models?kind=encoder
GET /admin/accent/models/{model_id}
POST /admin/accent/models/{model_id}/delete
GET /admin/accent/sounds?language=spanish
POST /admin/accent/sounds?language=spanish
POST /admin/accent/use
GET /admin/agreement
GET /admin/classes
GET /admin/classes.{kind}
GET /admin/keys
POST /admin/keys
POST /admin/keys/{key_id}/delete
GET /admin/log
GET /admin/lti
POST /admin/lti
GET /admin/lti/new
POST /admin/lti/new
POST /admin/lti/rotate
GET /admin/lti/{platform_id}
POST /admin/lti/{platform_id}
POST /admin/lti/{platform_id}/delete
GET /admin/new-user
POST /admin/new-user
GET /admin/policies
POST /admin/policies
POST /admin/policies/unconsented/delete
GET /admin/rescoring
POST /admin/rescoring
POST /admin/rescoring/stop
GET /admin/terms
POST /admin/terms
POST /admin/terms/{term_id}/delete
GET /admin/sso
GET /admin/sso/new
POST /admin/sso/new
POST /admin/sso/passwords
GET /admin/sso/{provider_id}
POST /admin/sso/{provider_id}
POST /admin/sso/{provider_id}/delete
GET /admin/users
GET /admin/users/{user_id}
POST /admin/users/{user_id}
GET /admin/users/{user_id}/data
POST /admin/users/{user_id}/delete
POST /admin/users/{user_id}/details
POST /admin/users/{user_id}/download
POST /admin/users/{user_id}/password
POST /admin/users/{user_id}/recordings/delete
GET /metrics
"""

# No role opens these, only a key or a one-time token.
_NOBODY = """
POST /api/v1/tokens
POST /speech/recognition/{mode}/cognitiveservices/v1
POST /sts/v1.0/issueToken
POST /sts/v1.0/issuetoken
POST /stt/speech/recognition/{mode}/cognitiveservices/v1
GET /lti/choose/{token}
POST /lti/choose/{token}
POST /lti/launch
GET /lti/login
POST /lti/login
GET /lti/register/{token}
POST /lti/window/open
GET /setup/{token}
POST /setup/{token}
GET /sso/callback
"""

ALLOWED = {
    line: roles
    for lines, roles in (
        (_ANYONE, ROLES),
        (_MEMBERS, ROLES - {"guest"}),
        (_OWNER, {"owner"}),
        (_HER_CLASS, {"owner", "classmate"}),
        (_OWNER_AND_HER_STAFF, {"owner", "teacher", "admin"}),
        (_STAFF, {"other teacher", "teacher", "admin"}),
        (_HER_STAFF, {"teacher", "admin"}),
        (_HER_TEACHER, {"teacher"}),
        (_ADMINS, {"admin"}),
        (_NOBODY, set()),
    )
    for line in lines.strip().splitlines()
}
