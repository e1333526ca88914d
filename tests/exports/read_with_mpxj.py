"""Prints as JSON what MPXJ finds in Project XML files, before and after its model of Project's scheduler has run.

It runs in a process of its own, under any Python that has mpxj, so that no JVM lives in the test run.
"""

import json
import sys

import jpype
import mpxj  # noqa: F401  (puts its jars on the class path)


def describe(path):
    project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
    days = jpype.JClass("org.mpxj.TimeUnit").DAYS

    def in_days(duration):
        if "ELAPSED" in str(duration.getUnits().name()):
            return duration.getDuration()
        return duration.convertUnits(days, project.getProjectProperties()).getDuration()

    def key(task):
        return f"{task.getText(2)}/{task.getNumber(1).intValue()}/{task.getText(1) or task.getName()}"

    leaves = [task for task in project.getTasks() if not task.hasChildTasks()]
    found = {
        key(task): {
            "name": str(task.getName()),
            "under": [str(task.getParentTask().getParentTask().getName()), str(task.getParentTask().getName())],
            "days": in_days(task.getDuration()),
            "dates": [str(task.getStart()), str(task.getFinish())],
            "baseline_start": str(task.getBaselineStart()),
            "crew": {str(a.getResource().getName()): a.getUnits() / 100 for a in task.getResourceAssignments()},
            "links": [
                [key(link.getPredecessorTask()), str(link.getType()), in_days(link.getLag())]
                for link in task.getPredecessors()
            ],
        }
        for task in leaves
    }
    jpype.JClass("org.mpxj.cpm.MicrosoftScheduler")().schedule(project, project.getProjectProperties().getStartDate())
    for task in leaves:
        found[key(task)]["recalculated"] = [str(task.getStart()), str(task.getFinish())]
    return found


if __name__ == "__main__":
    jpype.startJVM("-Dlog4j2.StatusLogger.level=OFF", "-XX:TieredStopAtLevel=1")
    print(json.dumps([describe(path) for path in sys.argv[1:]]))
