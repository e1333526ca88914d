"""The headings that each table's columns go by."""

from floorcycle.files.readers.formats.table_spec import TableSpec

ACTIVITIES = TableSpec(
    "activities",
    {
        "activity": "activity id, task id, activity code, task code, activity no, task no, activity number, "
        "task number, 作业代码, 作业编号, 工序编号, 活动编号, 任务编号, 工作编号, 工作代号, id, 标识号, 编号, code, "
        "代码, 代号, task, 工序, 活动, 作业, 任务, 工作, no, nr, number, #, 序号",
        "name": "activity name, task name, 作业名称, 工序名称, 活动名称, 任务名称, 工作名称, 名称, "
        "activity description, task description, description, 工作内容, 施工内容, vorgangsname",
        "duration": "original duration, planned duration, activity duration, task duration, estimated duration, "
        " orig dur, dur, 工期, 原定工期, 计划工期, 持续时间, "
        "工作时间, days, 天数, dauer, durée, duración",
        "predecessors": "predecessor details, predecessor, predecessor ids, preds, pred, depends on, dependencies, "
        "紧前作业详情, 前置任务, 紧前工作, 紧前工序, 紧前作业, 紧前活动, 紧前任务, 前置工序, 前置活动, 前置工作, "
        "前置作业, vorgänger, prédécesseurs, predecesoras, predecessor id, "
        "predecessor activity, predecessor activities, "
        "predecessor activity id, predecessor task, predecessor tasks, immediate predecessor, immediate predecessors, "
        "prior activity, prior activities, prior task, prior tasks, preceding activity, preceding activities, "
        "preceding task, preceding tasks, preceded by, previous activity, previous task, dependency, dependent on, "
        "blocked by, prerequisite, prerequisites, follows, after, 紧前, 前置, 先行工作, 先行工序, 前序任务, 前序工序, "
        "前道工序, 上道工序, 依赖任务",
        "penalty": "penalty per day, delay penalty, 罚金, 罚款, 惩罚, 惩罚系数, 惩罚成本, 延误罚金, 延误成本",
        "planned_start": "planned start day, 计划开始, 计划开始日",
        "risk": "risk probability, 风险, 风险概率, 延误概率",
        "risk_days": "risk mean days, 风险天数, 平均延误天数",
        "floors": "on floors, only on floors, special floors, 适用楼层",
        "needed_by": "needed for, delivered for, delivery for, called off for, call off for, 用于工序, 需用工序",
        "pieces": "pcs, piece count, 件数, 块数",
        "volume_m3": "m3, 方量",
    },
    ("activity", "duration"),
    lists=("predecessors",),
    next_table=("Default role", "默认角色"),  # GanttProject lists its resources below the tasks
)

# A sheet with one row for each link. Its types and lags are found as in an activities table.
LINKS = TableSpec(
    "links",
    {
        "predecessor": "predecessor id, pred id, predecessor activity id, pred activity id, predecessor code, from id, "
        "from activity id, from task id, 紧前作业代码, 紧前工作编号, 前置任务编号, "
        "from, from activity, from task, source, " + ACTIVITIES.aliases["predecessors"],
        "successor": "successor id, succ id, successor activity id, succ activity id, successor code, to id, "
        "to activity id, to task id, 后续作业代码, 紧后作业代码, 紧后工作编号, 后续任务编号, successors, succ, "
        "successor activity, successor task, to, to activity, to task, target, 后续作业, 紧后作业, 紧后工作, 紧后工序, "
        "紧后活动, 紧后任务, 后续任务, 后续工作, 后续工序, 后置任务, 紧后",
        "activity": ACTIVITIES.aliases["activity"],
    },
    ("predecessor", "successor"),
)

COMPONENTS = TableSpec(
    "components",
    {
        "zone": "zone id, supplier, supplier id, factory, 区域, 供应商, 工厂, 厂家",
        "component": "component name, name, 构件, 构件名称, 构件类型",
        "types": "number of types, 种类, 种类数, 类型数, 规格数",
        "pieces": "piece count, quantity, qty, pcs, count, 数量, 件数, 块数",
        "volume_m3": "volume, m3, 体积, 方量, 混凝土方量",
    },
    ("zone",),
)

REPORTS = TableSpec(
    "reports",
    {
        "report_id": "report no, report number, 报告编号, 报告号, report, id, ref, 编号",
        "reported_on": "report date, date reported, reported date, reported, reported at, timestamp, 报告日期, "
        "上报日期, 填报日期, 报告时间, 上报时间, "
        "data date, status date, update date, as of, 数据日期, 状态日期",
        "kind": "report type, delay type, type, 延误类型, 类型, 类别",
        "zone": "zone id, 区域, 工区, 分区",
        "floor": "floor no, floor number, storey, level, 楼层, 层, 层号",
        "floor_name": "level name, storey name, 楼层名称",
        "activity": "activity id, task id, activity code, task code, task, 作业代码, 作业编号, 工序编号, "
        "活动编号, 任务编号, 工序, 活动, 作业, 任务",
        "days": "delay days, days late, delay, 延误天数, 延期天数, 天数",
        "date": "hold until, 日期",
        "cause": "reason, 延误原因, 原因",
        "resource": "resource name, crew, trade, 资源, 工种",
        "amount": "short by, 缺少数量, 数量",
        "started": "actual start, actual start date, act start, act start date, started on, date started, "
        "实际开始, 实际开始时间, 实际开始日期",
        "finished": "actual finish, actual finish date, act finish, act end date, actual end, actual end date, "
        "finished on, date finished, completed on, 实际完成, 实际完成时间, 实际完成日期",
        "remaining_days": "remaining, remaining duration, rem dur, rem duration, remaining dur, days remaining, "
        "days left, 尚需工期, 剩余工期, 剩余天数",
        "percent": "% complete, percent complete, activity % complete, duration % complete, physical % complete, "
        "complete %, % done, percent done, pct complete, complete pct, 完成百分比, 完成率",
        "expected_finish": "expected finish date, expect end date, expected end, forecast finish, estimated finish, "
        "预计完成, 预计完成日期, 期望完成",
        "resume_on": "resume date, resume, resumes, 复工日期, 恢复日期",
        "needed_by": "needed for, 需用工序",
        "wait_days": "wait, curing days, 等待天数",
    },
    ("report_id", "reported_on"),
)

# What else a sheet of progress may have, to tell what a row is about and whether its work has begun.
PROGRESS_SHEET = TableSpec(
    "progress",
    {
        "name": ACTIVITIES.aliases["name"],
        "unique_id": "uid, 唯一标识号",
        "wbs": "wbs name, wbs path, wbs code, location, 部位",
        "firm": "supplier, factory, 供应商, 工厂",
        "summary": "摘要",
        "status": "activity status, status code, 状态, 作业状态",
        "duration": "original duration, planned duration, orig dur, 工期, 原定工期",
        "start": "开始, 开始时间",
        "finish": "完成, 完成时间",
        "issued": "issued on",
    },
    ("name",),
)
