# The Social Security Card (社会保障卡), file structure V2.0, with DES and triple DES.
# Lengths are decimal and in bytes. Tags, FIDs, DF names and key ids are hex. docs/profiles.md describes the format.
format: 1
name: social
title: Social Security Card
commandSet: social
algorithm: des
protocol: t0
historicalBytes: 00FF52430186FF110100000001
regionFactor: { field: cardIdentifier, digits: 6, suffix: 7378 }
serialCopy: { field: cardIdentifier, offset: 8 }
pin: { initial: 123456, tries: 6 }

defaults:
  cardIdentifier: 110100 D156000005 00000000 00000000 # area code, RID, serial number, check value
  cardClass: 3
  specVersion: 2.00
  initialisingBody: 000000000000000000000000
  issueDate: 2024-01-01
  expiryDate: 2034-01-01

# An invented person.
sample:
  cardNumber: A00000001
  idNumber: 110100199001010019
  name: 张三
  sex: 1
  ethnicGroup: 01
  birthplace: 110100
  birthDate: 1990-01-01
  registerClass: 10
  registerAddress: 示例市示例路1号
  registerArea: 110100
  address: 示例市示例路1号
  residenceArea: 110100
  phone: 010-00000000
  contactName: 李四
  contactPhone: 010-00000001
  employerName: 示例有限公司
  nationality: CHN
  medicalArea: 110100
  medicalAccountOpened: 2024-01-01
  medicalMode: 2

directories:
  SSSE:
    title: [Social security environment, 社会保障系统环境]
    fid: 3F00
    dfName: 7378312E73682EC9E7BBE1B1A3D5CF # "sx1.sh.社会保障"
    proprietaryFci: 9F0C 03 86 01 01 # the last byte is the algorithm
    keys:
      IRK_SSSE: { role: internal }
      STK_SSSE: { role: messaging, id: 02, length: 8 }
      UK_SSSE: { id: 04 }
      BK_SSSE: { role: block-card, id: 05, versions: 1 }
      PUK_SSSE: { role: unblock-pin, id: 06, versions: 1 }
      RK_SSSE: { id: 0A }
    files:
      EF05:
        title: [Issuer, 发卡机构数据]
        structure: tagged
        read: free
        write: UK_SSSE
        fields:
          cardIdentifier: { tag: 01, type: bytes, length: 16, label: [Card identifier, 卡的识别码, 卡识别码] }
          cardClass: { tag: 02, type: ans, length: 1, label: [Card class, 卡的类别] }
          specVersion: { tag: 03, type: ans, length: 4, label: [Specification version, 规范版本] }
          initialisingBody: { tag: 04, type: cn, length: 12, label: [Initialising body, 初始化机构编号] }
          issueDate: { tag: 05, type: date, label: [Issue date, 发卡日期] }
          expiryDate: { tag: 06, type: date, label: [Expiry date, 卡有效期, 有效期] }
          cardNumber: { tag: 07, type: ans, length: 9, label: [Card number, 卡号] }
      EF06:
        title: [Holder, 持卡人基本信息]
        structure: tagged
        read: free
        write: UK_SSSE
        fields:
          idNumber:
            tag: 08
            type: ans
            length: 18
            label: [Social security number, 社会保障号码, 身份证号码, 身份证号, 身份证, 公民身份号码]
          name: { tag: 09, type: ans, length: 30, label: [Name, 姓名] }
          nameOverflow: { tag: 4E, type: ans, length: 20, label: [Name overflow, 姓名扩展] }
          sex:
            tag: 0A
            type: ans
            length: 1
            label: [Sex, 性别, Gender]
            codes: { male: 1, female: 2, 男: 1, 女: 2 }
          ethnicGroup:
            tag: 0B
            type: cn
            length: 1
            label: [Ethnic group code, 民族, 民族代码]
            exact: true
            codes: ethnic-groups
          birthplace: { tag: 0C, type: cn, length: 3, label: [Birthplace, 出生地], exact: true }
          birthDate: { tag: 0D, type: date, label: [Date of birth, 出生日期] }
      EF07:
        title: [Fingerprint, 指纹数据]
        structure: binary
        read: RK_SSSE
        write: UK_SSSE
        fields:
          fingerprint: { type: bytes, length: 768, label: [Fingerprint, 指纹] }
      EF08:
        title: [Photo, 数字相片]
        structure: binary
        read: RK_SSSE
        write: UK_SSSE
        fields:
          photo: { type: bytes, length: 4096, label: [Photo, 相片, 照片] }

  DF01:
    title: [Public data, 公共应用数据]
    parent: SSSE
    dfName: D15600000500
    application: true
    keys:
      STK_DF01: { role: messaging, id: 82, length: 8 }
      UK1_DF01: { id: 83 }
      UK2_DF01: { id: 84 }
      UK3_DF01: { id: 85 }
      UK4_DF01: { id: 86 }
      UK5_DF01: { id: 87 }
      RK1_DF01: { id: 88 }
      UK6_DF01: { id: 89 }
      UK7_DF01: { id: 8A }
      UK8_DF01: { id: 8B }
      UK9_DF01: { id: 8C }
      UKA_DF01: { id: 8D }
      UKB_DF01: { id: 8E }
    files:
      EF05:
        title: [Household register, 户籍信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK1_DF01
        fields:
          registerClass: { tag: 20, type: ans, length: 2, label: [Register class, 户口性质] }
          registerAddress: { tag: 21, type: ans, length: 80, label: [Register address, 户口所在地地址] }
          registerArea: { tag: 0E, type: cn, length: 3, label: [Register area code, 户口所在地行政区划代码] }
      EF06:
        title: [Residence, 常住地信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK4_DF01
        fields:
          address: { tag: 23, type: ans, length: 80, label: [Residence address, 常住地地址, 地址, 住址, 家庭住址, 现住址] }
          residenceArea: { tag: 24, type: cn, length: 3, label: [Residence area code, 常住地行政区划代码] }
          phone: { tag: 28, type: ans, length: 15, label: [Phone, 联系电话, 电话, 电话号码, 手机, 手机号, 手机号码] }
          contactName: { tag: 2C, type: ans, length: 50, label: [Contact name, 联系人姓名] }
          contactPhone: { tag: 2D, type: ans, length: 15, label: [Contact phone, 联系人电话] }
      EF07:
        title: [Personal status, 个人状况信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK2_DF01
        fields:
          workingStatus: { tag: 29, type: ans, length: 1, label: [Working or retired, 就业或离退休状态] }
      EF08:
        title: [Marriage, 婚姻状况信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK3_DF01
        fields:
          maritalStatus: { tag: 2B, type: ans, length: 1, label: [Marital status, 婚姻状况] }
      EF09:
        title: [Employer, 人员身份及单位信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK2_DF01
        fields:
          employerName: { tag: 2E, type: ans, length: 70, label: [Employer name, 单位名称] }
          employerCode: { tag: 30, type: ans, length: 9, label: [Employer organisation code, 单位组织机构代码] }
          personCategory: { tag: 32, type: ans, length: 2, label: [Person category, 人员身份类别] }
      EF0A:
        title: [Nationality and politics, 国籍及政治面貌信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK5_DF01
        fields:
          nationality: { tag: 37, type: ans, length: 3, label: [Nationality, 国籍] }
          affiliation: { tag: 38, type: ans, length: 2, label: [Political affiliation, 政治面貌] }
          joiningDate: { tag: 39, type: date, label: [Joining date, 参加党派日期] }
      EF15:
        title: [Education, 学历信息]
        structure: tagged
        read: pin or RK1_DF01
        write: UK6_DF01
        fields:
          education: { tag: 2A, type: cn, length: 1, label: [Education level, 学历] }
          degree:
            tag: 40
            repeat: 3
            label: [Degree, 学位]
            fields:
              code: { tag: 57, type: ans, length: 3, label: [code, 代码] }
              subject: { tag: 58, type: cn, length: 3, label: [subject, 所学专业] }
              school: { tag: 59, type: ans, length: 40, label: [school, 毕业学校] }
      EF16:
        title: [Reserved 1, 预留信息1]
        structure: binary
        read: free
        write: UK7_DF01
        fields:
          reserved: { type: bytes, length: 296, label: [Reserved data, 预留数据] }
      EF17: { like: EF16, title: [Reserved 2, 预留信息2], write: UK8_DF01 }
      EF18: { like: EF16, title: [Reserved 3, 预留信息3], write: UK9_DF01 }
      EF19: { like: EF16, title: [Reserved 4, 预留信息4], write: UKA_DF01 }
      EF1A: { like: EF16, title: [Reserved 5, 预留信息5], write: UKB_DF01 }

  DF02:
    title: [Employment, 就业与失业数据]
    parent: SSSE
    dfName: D15600000501
    application: true
    keys:
      STK_DF02: { role: messaging, id: 82, length: 8 }
      UK1_DF02: { id: 83 }
      UK2_DF02: { id: 84 }
      UK3_DF02: { id: 85 }
      UK4_DF02: { id: 86 }
      UK5_DF02: { id: 87 }
      RK1_DF02: { id: 88 }
      UK6_DF02: { id: 89 }
    files:
      EF05:
        title: [Skills, 职业和专业技能信息]
        structure: tagged
        read: pin or RK1_DF02
        write: UK1_DF02
        fields:
          postCode: { tag: 42, type: ans, length: 3, label: [Professional post code, 专业技术职务代码] }
          postGrade: { tag: 41, type: ans, length: 3, label: [Professional post grade, 专业技术职务级别] }
          workerQualification:
            tag: 43
            repeat: 2
            label: [Worker qualification, 职业资格]
            fields:
              code: { tag: 5A, type: ans, length: 7, label: [code, 名称代码] }
              grade: { tag: 5B, type: ans, length: 1, label: [grade, 等级] }
              issuer: { tag: 5C, type: ans, length: 70, label: [issuer, 发证机构] }
              date: { tag: 5D, type: date, label: [date, 发证日期] }
              number: { tag: 5E, type: ans, length: 16, label: [number, 证书编号] }
          professionalQualification:
            tag: 44
            repeat: 2
            label: [Professional qualification, 专业技术资格]
            fields:
              code: { tag: 33, type: ans, length: 3, label: [code, 名称代码] }
              registrar: { tag: 34, type: ans, length: 70, label: [registrar, 注册机构] }
              date: { tag: 35, type: date, label: [date, 注册日期] }
              number: { tag: 36, type: ans, length: 16, label: [number, 证书编号] }
      EF06:
        title: [Employment status, 就业状况信息]
        structure: tagged
        read: pin or RK1_DF02
        write: UK2_DF02
        fields:
          jobRegistrationDate: { tag: 4C, type: date, label: [Last job registration, 最近就业登记日期] }
          jobRegistrationType: { tag: 4B, type: ans, length: 5, label: [Job registration type, 就业登记类型] }
          jobRegistrationArea: { tag: 4D, type: cn, length: 3, label: [Job registration area, 就业登记地] }
          joblessRegistrationDate: { tag: 60, type: date, label: [Last jobless registration, 最近失业登记日期] }
          joblessRegistrationType: { tag: 4F, type: ans, length: 6, label: [Jobless type and reasons, 失业类型及原因] }
          joblessRegistrationArea: { tag: 50, type: cn, length: 3, label: [Jobless registration area, 失业登记地] }
          occupation: { tag: 3A, type: ans, length: 7, label: [Occupation, 从事职业] }
      EF07:
        title: [Job history, 就业记录]
        structure: cyclic
        read: pin or RK1_DF02
        write: UK3_DF02
        records: 4
        fields:
          jobOccupation: { type: ans, length: 7, label: [Job occupation, 就业职业] }
          jobStart: { type: date, label: [Job start, 就业起始日期] }
          jobEnd: { type: date, label: [Job end, 就业终止日期] }
          jobEmployer: { type: ans, length: 70, label: [Job employer, 就业单位名称] }
      EF09:
        title: [Registration certificate, 就业失业登记证信息]
        structure: tagged
        read: pin or RK1_DF02
        write: UK4_DF02
        fields:
          registrationNumber: { tag: 55, type: ans, length: 16, label: [Registration certificate number, 登记证编号] }
          registrationIssuer:
            tag: 56
            type: ans
            length: 70
            label: [Registration certificate issuer, 登记证发证机构]
          registrationDate: { tag: 96, type: date, label: [Registration certificate date, 登记证发证日期] }
          registrationArea: { tag: 97, type: cn, length: 3, label: [Registration certificate area, 登记证发证地] }
      EF15:
        title: [Assistance status, 就业援助对象认定信息]
        structure: tagged
        read: pin or RK1_DF02
        write: UK5_DF02
        fields:
          assistance:
            tag: 99
            repeat: 4
            label: [Assistance, 就业援助]
            fields:
              type: { tag: 10, type: ans, length: 3, label: [type, 认定类型] }
              date: { tag: 11, type: date, label: [date, 认定日期] }
              area: { tag: 12, type: cn, length: 3, label: [area, 认定地] }
          assistanceExitDate: { tag: 0F, type: date, label: [Assistance exit date, 退出就业援助日期] }
          assistanceExitArea: { tag: 1F, type: cn, length: 3, label: [Assistance exit area, 退出就业援助认定地] }
      EF16:
        title: [Support received, 就业扶持政策享受信息]
        structure: cyclic
        read: pin or RK1_DF02
        write: UK6_DF02
        records: 4
        fields:
          supportType: { type: ans, length: 3, label: [Support type, 扶持政策类型] }
          supportApproved: { type: date, label: [Support approved, 扶持政策核准日期] }
          supportStart: { type: date, label: [Support start, 扶持政策起始日期] }
          supportEnd: { type: date, label: [Support end, 扶持政策终止日期] }
          supportArea: { type: cn, length: 3, label: [Support area, 扶持政策核准地] }

  DF03:
    title: [Social insurance 1, 社会保险数据1]
    parent: SSSE
    dfName: D15600000502
    application: true
    keys:
      STK_DF03: { role: messaging, id: 82, length: 8 }
      LK_DF03: { role: block-application, id: 83, versions: 1 }
      RK1_DF03: { id: 84 }
      RK2_DF03: { id: 85 }
      UK1_DF03: { id: 86 }
      UK2_DF03: { id: 87 }
      UK3_DF03: { id: 88 }
      UK4_DF03: { id: 89 }
      UK5_DF03: { id: 8A }
      UK6_DF03: { id: 8B }
      UK7_DF03: { id: 8C }
      UK8_DF03: { id: 8D }
    files:
      EF05:
        title: [Unemployment insurance, 失业保险信息]
        structure: tagged
        read: pin or RK2_DF03
        write: UK1_DF03
        fields:
          unemploymentArea: { tag: 61, type: cn, length: 3, label: [Unemployment insurance area, 失业保险参保地] }
          # Tag 60 belongs here or in DF02/EF06, never in both. This profile has it there.
          lastClaimDate: { tag: 98, type: date, label: [Last claim, 最近申领失业保险金日期] }
          unemploymentUpdated: { tag: 62, type: date, label: [Report or update date, 失业保险信息更新日期] }
          monthsPaid: { tag: 63, type: ans, length: 3, label: [Months paid, 失业保险累计缴费月数] }
          monthsCounted: { tag: 64, type: ans, length: 3, label: [Months that count, 失业保险有效缴费月数] }
          monthsDue: { tag: 65, type: ans, length: 3, label: [Months due, 应领取失业保险金月数] }
          monthsDrawn: { tag: 66, type: ans, length: 3, label: [Months drawn, 已领取失业保险金月数] }
      EF06:
        title: [Work capacity assessment, 劳动能力鉴定信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK2_DF03
        fields:
          assessmentNumber: { tag: 45, type: ans, length: 20, label: [Assessment number, 劳动能力鉴定编号] }
          assessmentMatter: { tag: 46, type: ans, length: 2, label: [Assessment matter, 申请鉴定事项] }
          injuryGrade: { tag: 47, type: ans, length: 2, label: [Injury disability grade, 伤残等级] }
          selfCareGrade: { tag: 48, type: ans, length: 1, label: [Self-care grade, 生活自理障碍等级] }
          assessmentFinding: { tag: 49, type: ans, length: 1, label: [Assessment finding, 丧失劳动能力鉴定结论] }
          assessmentDate: { tag: 67, type: date, label: [Assessment date, 劳动能力鉴定日期] }
          assessmentBody: { tag: 6B, type: ans, length: 60, label: [Assessment body, 劳动能力鉴定机构] }
          confirmation:
            tag: 4A
            repeat: 3
            label: [Confirmation, 确认事项]
            fields:
              matter: { tag: 13, type: ans, length: 2, label: [matter, 申请内容] }
              finding: { tag: 14, type: ans, length: 1, label: [finding, 结论] }
              aid: { tag: 15, type: ans, length: 20, label: [aid, 辅助器具] }
              date: { tag: 16, type: date, label: [date, 日期] }
              body: { tag: 17, type: ans, length: 60, label: [body, 机构] }
      EF07:
        title: [Pension, 养老保险信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK3_DF03
        fields:
          pensionScheme: { tag: 70, type: ans, length: 3, label: [Pension scheme, 养老保险险种] }
          pensionArea: { tag: 71, type: cn, length: 3, label: [Pension area, 养老保险参保地] }
          pensionAccountOpened: { tag: 6E, type: date, label: [Pension account opened, 养老保险个人账户建立日期] }
          retirementDate: { tag: 6C, type: date, label: [Retirement date, 离退休日期] }
          pensionStart: { tag: 6F, type: date, label: [Pension benefit start, 养老待遇起始日期] }
          pensionUpdated: { tag: 73, type: date, label: [Pension updated, 养老保险信息更新日期] }
      EF15:
        title: [Injury insurance, 工伤保险信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK4_DF03
        fields:
          injuryArea: { tag: 7A, type: cn, length: 3, label: [Injury insurance area, 工伤保险参保地] }
          injuryBenefitStart: { tag: 7B, type: date, label: [Injury benefit start, 工伤待遇起始日期] }
          injuryUpdated: { tag: 7C, type: date, label: [Injury insurance updated, 工伤保险信息更新日期] }
      EF16:
        title: [Maternity, 生育保险信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK5_DF03
        fields:
          maternityArea: { tag: 51, type: cn, length: 3, label: [Maternity insurance area, 生育保险参保地] }
          spouseJobless: { tag: 5F, type: ans, length: 1, label: [Spouse without job, 配偶未就业标识] }
      EF17:
        title: [Injury ruling, 工伤认定信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK6_DF03
        fields:
          rulingNumber: { tag: 3B, type: ans, length: 20, label: [Ruling number, 工伤认定决定书编号] }
          rulingEmployer: { tag: 3C, type: ans, length: 70, label: [Ruling employer, 工伤认定用人单位] }
          rulingFinding: { tag: 3D, type: ans, length: 1, label: [Ruling finding, 工伤认定结论] }
          rulingDate: { tag: 3E, type: date, label: [Ruling date, 工伤认定日期] }
          rulingAuthority: { tag: 3F, type: ans, length: 60, label: [Ruling authority, 工伤认定部门] }
      EF18:
        title: [Dependant, 供养亲属信息]
        structure: tagged
        read: pin or RK1_DF03
        write: UK7_DF03
        fields:
          dependantScheme: { tag: 74, type: ans, length: 3, label: [Dependant scheme, 供养待遇险种] }
          dependantArea: { tag: 75, type: cn, length: 3, label: [Dependant area, 供养待遇支付地] }
          dependantRelation: { tag: 76, type: cn, length: 1, label: [Dependant relation, 供养关系] }
          dependantBenefitStart: { tag: 77, type: date, label: [Dependant benefit start, 供养待遇起始日期] }
          dependantUpdated: { tag: 78, type: date, label: [Dependant updated, 供养亲属信息更新日期] }
      EF19:
        title: [Cover certificates, 参保凭证信息]
        structure: fixed
        read: pin or RK1_DF03
        write: UK8_DF03
        records: 4 # pension, medical, unemployment, spare
        tag: 79
        fields:
          coverScheme: { tag: 18, type: ans, length: 3, label: [Cover scheme, 参保凭证险种] }
          coverArea: { tag: 19, type: cn, length: 3, label: [Cover area, 参保凭证参保地] }
          coverStart: { tag: 1A, type: date, label: [Cover start, 参保起始日期] }
          coverEnd: { tag: 1B, type: date, label: [Cover end, 参保终止日期] }
          coverAmount: { tag: 1C, type: cn, length: 4, label: [Cover amount, 参保凭证金额] }
          coverMonths: { tag: 1D, type: ans, length: 3, label: [Cover months, 参保缴费月数] }
          coverIssued: { tag: 1E, type: date, label: [Cover certificate issued, 参保凭证出具日期] }

  DF04:
    title: [Social insurance 2 (medical), 社会保险数据2]
    parent: SSSE
    dfName: D15600000503
    application: true
    accountLog: EF08
    keys:
      STK_DF04: { role: messaging, id: 82, length: 8 }
      LK_DF04: { role: block-application, id: 83, versions: 1 }
      RK1_DF04: { id: 84 }
      UK1_DF04: { id: 85 }
      UK2_DF04: { id: 86 }
      DSK_DF04: { role: starting-day, id: 87 }
      DLK_DF04: { role: load }
      DPK_DF04: { role: purchase }
      DTK_DF04: { role: tac }
    files:
      EF05:
        title: [Medical cover, 医疗保险基本信息]
        structure: tagged
        read: pin or RK1_DF04
        write: UK1_DF04
        fields:
          medicalScheme: { tag: 81, type: ans, length: 8, label: [Medical scheme and flags, 医疗保险险种及标识] }
          medicalArea: { tag: 84, type: cn, length: 3, label: [Medical insurance area, 医疗保险参保地] }
          healthRecordNumber: { tag: 87, type: ans, length: 17, label: [Health record number, 健康档案编号] }
          memberClass: { tag: 8C, type: cn, length: 1, label: [Member class, 医疗保险参保人员类别] }
          medicalAccountOpened: { tag: 80, type: date, label: [Medical account opened, 医疗保险个人账户建立日期] }
          medicalAccountNumber: { tag: 8B, type: ans, length: 29, label: [Medical account number, 医疗保险个人账号] }
          medicalCertificate: { tag: 8A, type: ans, length: 15, label: [Medical certificate, 医疗证号] }
          provider1: { tag: 83, type: ans, length: 9, label: [Named provider 1, 定点医疗机构代码1] }
          provider2: { tag: 86, type: ans, length: 9, label: [Named provider 2, 定点医疗机构代码2] }
          provider3: { tag: 89, type: ans, length: 9, label: [Named provider 3, 定点医疗机构代码3] }
          injuryProvider1: { tag: 7D, type: ans, length: 9, label: [Injury provider 1, 工伤协议医疗机构代码1] }
          injuryProvider2: { tag: 7E, type: ans, length: 9, label: [Injury provider 2, 工伤协议医疗机构代码2] }
          injuryProvider3: { tag: 7F, type: ans, length: 9, label: [Injury provider 3, 工伤协议医疗机构代码3] }
          maternityProvider1: { tag: 8D, type: ans, length: 9, label: [Maternity provider 1, 生育定点医疗机构代码1] }
          maternityProvider2: { tag: 8E, type: ans, length: 9, label: [Maternity provider 2, 生育定点医疗机构代码2] }
          medicalMode:
            tag: 8F
            type: ans
            length: 1
            label: [Mode of use, 医疗保险用卡方式]
            codes: { online: 1, offline: 2, 联网: 1, 脱网: 2 }
      EF06:
        title: [Temporary offline use, 医疗保险临时脱网结算信息]
        structure: tagged
        read: pin and RK1_DF04
        write: UK2_DF04
        fields:
          offlineAllowed: { tag: 90, type: ans, length: 1, label: [Offline use allowed, 允许脱网结算标识] }
          offlineAmount: { tag: 92, type: cn, length: 4, label: [Offline running amount, 脱网结算累计金额] }
          offlineCount: { tag: 93, type: ans, length: 2, label: [Offline running count, 脱网结算累计次数] }
      EF08:
        title: [Transaction log, 医疗保险交易明细]
        structure: cyclic
        read: pin
        write: never
        records: 30
        fields:
          transactionCounter: { type: number, length: 2, label: [Transaction counter, 交易序号] }
          transactionType: { type: bytes, length: 1, label: [Transaction type, 交易类型] }
          terminalNumber: { type: bytes, length: 6, label: [Terminal number, 终端机编号] }
          transactionTime: { type: datetime, label: [Transaction time, 交易时间] }
          accountAmount: { type: number, length: 4, label: [Account amount in fen, 个人账户交易金额] }
          selfPaidAmount: { type: number, length: 4, label: [Self-paid amount in fen, 个人自付金额] }
          pooledAmount: { type: number, length: 4, label: [Pooled amount in fen, 统筹基金支付金额] }
      EF15:
        title: [Special settlements, 特殊医疗结算记录]
        structure: cyclic
        read: pin or RK1_DF04
        write: UK2_DF04
        records: 8
        fields:
          settlementCounter: { type: number, length: 2, label: [Settlement counter, 结算交易序号] }
          settlementClass:
            type: ans
            length: 1
            label: [Settlement class, 结算类别]
            codes: { injury: 1, maternity: 2, relief: 3, other: 9 }

  DF05:
    title: [Life and health, 生命与健康数据]
    parent: SSSE
    dfName: C9FAC3FCD3EBBDA1BFB5D0C5CFA2C7F8 # "生命与健康信息区"; it has no AID
    application: true
    keys:
      STK_DF05: { role: messaging, id: 82, length: 8 }
      UK1_DF05: { id: 83 }
    files:
      EF05:
        title: [Health, 生命与健康信息]
        structure: tagged
        read: free
        write: UK1_DF05
        fields:
          health: { tag: A0, type: ans, length: 1, label: [State of health, 健康状况] }
          disabilityClass: { tag: A1, type: ans, length: 1, label: [Disability class, 残疾类别] }
          disabilityGrade: { tag: B9, type: ans, length: 1, label: [Disability grade, 残疾等级] }
          aboGroup: { tag: A2, type: ans, length: 4, label: [ABO group, ABO血型代码] }
          rhGroup: { tag: A9, type: cn, length: 1, label: [Rh group, RH血型代码] }
          barredDrug:
            tag: A3
            repeat: 5
            label: [Barred drug, 禁忌药]
            fields:
              name: { tag: A5, type: ans, length: 16, label: [name, 名称] }
              code: { tag: A6, type: ans, length: 4, label: [code, 代码] }
          majorIllness:
            tag: A4
            repeat: 5
            label: [Major illness, 重大疾病]
            fields:
              name: { tag: A7, type: ans, length: 16, label: [name, 名称] }
              code: { tag: A8, type: ans, length: 3, label: [code, 代码] }
          allergen: { tag: BA, type: ans, length: 20, label: [Allergen, 过敏物质名称] }
          reaction: { tag: BB, type: ans, length: 100, label: [Allergic reaction, 过敏反应] }
          vaccine: { tag: AA, type: ans, length: 20, label: [Vaccine, 免疫接种名称] }
          vaccinationDate: { tag: AB, type: date, label: [Vaccination date, 免疫接种时间] }
          asthma: { tag: AC, type: ans, length: 1, label: [Asthma flag, 哮喘标志] }
          heartDisease: { tag: AD, type: ans, length: 1, label: [Heart disease flag, 心脏病标志] }
          vascularDisease: { tag: AE, type: ans, length: 1, label: [Vascular disease flag, 心脑血管病标志] }
          epilepsy: { tag: AF, type: ans, length: 1, label: [Epilepsy flag, 癫痫病标志] }
          clottingDisorder: { tag: B0, type: ans, length: 1, label: [Clotting disorder flag, 凝血紊乱标志] }
          diabetes: { tag: B1, type: ans, length: 1, label: [Diabetes flag, 糖尿病标志] }
          glaucoma: { tag: B2, type: ans, length: 1, label: [Glaucoma flag, 青光眼标志] }
          dialysis: { tag: B3, type: ans, length: 1, label: [Dialysis flag, 透析标志] }
          organTransplant: { tag: B4, type: ans, length: 1, label: [Organ transplant flag, 器官移植标志] }
          missingOrgan: { tag: B5, type: ans, length: 1, label: [Missing organ flag, 器官缺失标志] }
          prosthesis: { tag: B6, type: ans, length: 1, label: [Removable prosthesis flag, 可装卸的义肢标志] }
          pacemaker: { tag: B7, type: ans, length: 1, label: [Pacemaker flag, 心脏起搏器标志] }
          mentalIllness: { tag: BC, type: ans, length: 1, label: [Mental illness flag, 精神病标志] }
          otherAlert: { tag: B8, type: ans, length: 40, label: [Other medical alert, 其他医学警示名称] }

  DF06:
    title: [Relief and allowances, 社会救助与优待抚恤数据]
    parent: SSSE
    dfName: BEC8D6FAD3EBD3C5B8A7D0C5CFA2C7F8 # "救助与优抚信息区"; it has no AID
    application: true
    keys:
      STK_DF06: { role: messaging, id: 82, length: 8 }
      RK1_DF06: { id: 83 }
      LK_DF06: { role: block-application, id: 84, versions: 1 }
      UK1_DF06: { id: 85 }
      UK2_DF06: { id: 86 }
    files:
      EF05:
        title: [Relief, 社会救助信息]
        structure: tagged
        read: RK1_DF06
        write: UK1_DF06
        fields:
          reliefPayer: { tag: C0, type: ans, length: 70, label: [Relief payer, 救助金发放机构名称] }
          reliefPayerCode: { tag: C2, type: ans, length: 9, label: [Relief payer code, 救助金发放机构代码] }
          relief1:
            tag: C3
            label: [Relief 1, 社会救助1]
            fields: &relief
              code: { tag: E3, type: cn, length: 1, label: [code, 代码] }
              approved: { tag: E4, type: date, label: [approved, 批准日期] }
              reviewed: { tag: E5, type: date, label: [reviewed, 复核日期] }
              amount: { tag: E6, type: cn, length: 4, label: [last amount, 最近发放金额] }
              monthPaid: { tag: E7, type: cn, length: 3, label: [month paid, 已发放年月] }
          relief2: { tag: C4, label: [Relief 2, 社会救助2], fields: *relief }
          relief3: { tag: C5, label: [Relief 3, 社会救助3], fields: *relief }
      EF06:
        title: [Allowances, 优待抚恤信息]
        structure: tagged
        read: RK1_DF06
        write: UK2_DF06
        fields:
          allowancePayer: { tag: C6, type: ans, length: 70, label: [Allowance payer, 优抚金发放机构名称] }
          allowancePayerCode: { tag: C8, type: ans, length: 9, label: [Allowance payer code, 优抚金发放机构代码] }
          allowance1Code: { tag: C9, type: cn, length: 1, label: [Allowance 1 code, 优抚1代码] }
          allowance1Approved: { tag: CA, type: date, label: [Allowance 1 approved, 优抚1批准日期] }
          allowance1End: { tag: CB, type: date, label: [Allowance 1 end, 优抚1截止日期] }
          allowance1Rate: { tag: CC, type: cn, length: 4, label: [Allowance 1 rate, 优抚1标准] }
          allowance1YearPaid: { tag: CD, type: cn, length: 2, label: [Allowance 1 year paid, 优抚1已发放年度] }
          allowance2Code: { tag: CE, type: cn, length: 1, label: [Allowance 2 code, 优抚2代码] }
          allowance2Approved: { tag: CF, type: date, label: [Allowance 2 approved, 优抚2批准日期] }
          allowance2End: { tag: D0, type: date, label: [Allowance 2 end, 优抚2截止日期] }
          allowance2Rate: { tag: D1, type: cn, length: 4, label: [Allowance 2 rate, 优抚2标准] }
          allowance2MonthPaid: { tag: D2, type: cn, length: 3, label: [Allowance 2 month paid, 优抚2已发放年月] }
          allowance3Code: { tag: D3, type: cn, length: 1, label: [Allowance 3 code, 优抚3代码] }
          allowance3Approved: { tag: D4, type: date, label: [Allowance 3 approved, 优抚3批准日期] }
          allowance3End: { tag: D5, type: date, label: [Allowance 3 end, 优抚3截止日期] }
          allowance3Rate: { tag: D6, type: cn, length: 4, label: [Allowance 3 rate, 优抚3标准] }
          allowance3MonthPaid: { tag: D7, type: cn, length: 3, label: [Allowance 3 month paid, 优抚3已发放年月] }
          allowance4Code: { tag: D8, type: cn, length: 1, label: [Allowance 4 code, 优抚4代码] }
          allowance4Approved: { tag: D9, type: date, label: [Allowance 4 approved, 优抚4批准日期] }
          allowance4End: { tag: DA, type: date, label: [Allowance 4 end, 优抚4截止日期] }
          allowance4Rate1: { tag: DB, type: cn, length: 4, label: [Allowance 4 rate 1, 优抚4标准1] }
          allowance4Rate2: { tag: DC, type: cn, length: 4, label: [Allowance 4 rate 2, 优抚4标准2] }
          allowance4Rate3: { tag: DD, type: cn, length: 4, label: [Allowance 4 rate 3, 优抚4标准3] }
          allowance4Rate4: { tag: DE, type: cn, length: 4, label: [Allowance 4 rate 4, 优抚4标准4] }
          allowance4MonthPaid1: { tag: DF, type: cn, length: 3, label: [Allowance 4 month paid 1, 优抚4已发放年月1] }
          allowance4MonthPaid2: { tag: E0, type: cn, length: 3, label: [Allowance 4 month paid 2, 优抚4已发放年月2] }
          allowance4YearPaid1: { tag: E1, type: cn, length: 2, label: [Allowance 4 year paid 1, 优抚4已发放年度1] }
          allowance4YearPaid2: { tag: E2, type: cn, length: 2, label: [Allowance 4 year paid 2, 优抚4已发放年度2] }

  DF07:
    title: [Personnel, 人事与人才数据]
    parent: SSSE
    dfName: D15600000504
    application: true
    keys:
      STK_DF07: { role: messaging, id: 82, length: 8 }
      RK1_DF07: { id: 83 }
      RK2_DF07: { id: 84 }
      RK3_DF07: { id: 85 }
      UK1_DF07: { id: 86 }
      UK2_DF07: { id: 87 }
      UK3_DF07: { id: 88 }
    files:
      EF05:
        title: [Honours, 荣誉信息]
        structure: tagged
        read: RK1_DF07
        write: UK1_DF07
        fields:
          honourTitle: { tag: F0, type: ans, length: 2, label: [Honorary title, 荣誉称号] }
          honourLevel: { tag: F1, type: ans, length: 1, label: [Honour level, 荣誉称号级别] }
          honourDate: { tag: F2, type: date, label: [Honour date, 荣誉称号批准日期] }
          medal: { tag: F3, type: ans, length: 3, label: [Medal, 荣誉奖章] }
          medalDate: { tag: F4, type: date, label: [Medal date, 荣誉奖章批准日期] }
      EF06:
        title: [Expert, 专家信息]
        structure: tagged
        read: RK2_DF07
        write: UK2_DF07
        fields:
          expertClass: { tag: F5, type: ans, length: 3, label: [Expert class, 专家类别] }
          expertDate: { tag: F6, type: date, label: [Expert approval date, 专家批准日期] }
          expertApprover: { tag: F7, type: ans, length: 70, label: [Expert approver, 专家批准单位] }
      EF07:
        title: [Former officer, 军队转业干部信息]
        structure: tagged
        read: RK3_DF07
        write: UK3_DF07
        fields:
          transferDate: { tag: F8, type: date, label: [Transfer date, 批准转业日期] }
          placement: { tag: F9, type: ans, length: 1, label: [Placement, 安置方式] }
