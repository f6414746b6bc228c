# The Residents' Health Card (居民健康卡), laid out as its product test specification expects.
# Lengths are decimal and in bytes. Tags, FIDs, DF names and key ids are hex. docs/profiles.md describes the format.
format: 1
name: health
title: Residents' Health Card
commandSet: health
algorithm: sm4
protocol: iso14443-4
historicalBytes: 00FF86FF00000001
regionFactor: { field: cityCode, digits: 2, suffix: 303030303030 }

defaults:
  cardCategory: 1
  specVersion: V1.1
  issuerName: 示例市卫生局
  issuerCode: 000000000
  issueDate: 2024-01-01
  expiryDate: 2034-01-01
  cityCode: 110100

# An invented person.
sample:
  cardNumber: 110100199001010019
  issuingSerialNumber: 0000000001
  name: 张三
  sex: 1
  ethnicGroup: 01
  birthDate: 1990-01-01
  idNumber: 110100199001010019
  phone1: 010-00000000
  paymentMethod1: 01
  addressType1: 1
  address1: 示例市示例路1号
  contactName1: 李四
  contactRelationship1: 1
  contactPhone1: 010-00000001
  education: 20
  maritalStatus: 20
  documentType: 01
  documentNumber: 110100199001010019
  aboGroup: 1
  rhGroup: 2

directories:
  MF:
    title: [Master file, 主文件]
    fid: 3F00
    dfName: 6A6D6A6B6B7979686A000000000000 # "jmjkkyyhj"; each maker has its own
    proprietaryFci: ""
    keys:
      STK_MF: { role: messaging, id: 02 }
      BK_MF: { role: block-card, id: 03 }

  DDF1:
    title: [Health card environment, 居民健康卡应用环境]
    parent: MF
    dfName: 57532E5359532E4444463031 # "WS.SYS.DDF01"
    proprietaryFci: ""
    keys:
      IRK_DDF1: { role: internal }
      STK_DDF1: { role: messaging, id: 02 }
      RK1_DDF1: { id: 04 }
      UK1_DDF1: { id: 05 }
    files:
      EF05:
        title: [Issuer, 发卡机构基本数据]
        structure: tagged
        read: free
        write: UK1_DDF1
        writeForm: cipher-mac
        fields:
          cardCategory: { tag: 01, type: ans, length: 1, label: [Card category, 卡的类别] }
          specVersion: { tag: 02, type: ans, length: 4, label: [Specification version, 规范版本] }
          issuerName: { tag: 03, type: ans, length: 30, label: [Issuer name, 发卡机构名称] }
          issuerCode: { tag: 04, type: cn, length: 11, label: [Issuer code, 发卡机构代码] }
          issuerCertificate: { tag: 05, type: bytes, length: 180, label: [Issuer certificate, 发卡机构证书] }
          issueDate: { tag: 06, type: date, label: [Issue date, 发卡时间, 发卡日期] }
          cardNumber: { tag: 08, type: ans, length: 18, label: [Card number, 卡号] }
          securityCode: { tag: 09, type: ans, length: 3, label: [Security code, 安全码] }
          issuingSerialNumber: { tag: 0A, type: ans, length: 10, label: [Issuing serial number, 发卡序列号] }
          cityCode:
            tag: 39
            type: cn
            length: 3
            label: [Application city code, 应用城市代码, 城市代码]
            exact: true
      EF06:
        title: [Holder, 持卡人基本信息]
        structure: tagged
        read: RK1_DDF1
        write: UK1_DDF1
        writeForm: cipher-mac
        fields:
          name: { tag: 0B, type: ans, length: 30, label: [Name, 姓名] }
          sex:
            tag: 0C
            type: number
            length: 1
            label: [Sex, 性别, Gender]
            codes: { male: 1, female: 2, 男: 1, 女: 2 }
          ethnicGroup:
            tag: 0D
            type: cn
            length: 1
            label: [Ethnic group code, 民族代码, 民族]
            exact: true
            codes: ethnic-groups
          birthDate: { tag: 0E, type: date, label: [Date of birth, 出生日期] }
          idNumber:
            tag: 0F
            type: ans
            length: 18
            label: [National ID number, 居民身份证号码, 身份证号码, 身份证号, 身份证, 公民身份号码]
      EF07:
        title: [Photo, 照片]
        structure: binary
        read: RK1_DDF1
        write: UK1_DDF1
        fields:
          photo: { type: sized, length: 3074, label: [Photo, 照片] }
      EF08:
        title: [Expiry and phones, 有效期和联系方式]
        structure: tagged
        read: RK1_DDF1
        write: UK1_DDF1
        writeForm: cipher-mac
        fields:
          expiryDate: { tag: 07, type: date, label: [Expiry date, 卡有效期, 有效期] }
          phone1:
            tag: 10
            type: ans
            length: 20
            label: [Own phone 1, 本人电话1, Phone, 本人电话, 电话, 电话号码, 联系电话, 手机, 手机号, 手机号码]
          phone2: { tag: 11, type: ans, length: 20, label: [Own phone 2, 本人电话2] }
          paymentMethod1: { tag: 12, type: cn, length: 1, label: [Payment method 1, 医疗费用支付方式1] }
          paymentMethod2: { tag: 13, type: cn, length: 1, label: [Payment method 2, 医疗费用支付方式2] }
          paymentMethod3: { tag: 14, type: cn, length: 1, label: [Payment method 3, 医疗费用支付方式3] }

  DF01:
    title: [Identification, 身份识别数据]
    parent: DDF1
    dfName: 915600013200
    application: true
    keys:
      STK_DF01: { role: messaging, id: 82 }
      LK_DF01: { role: block-application, id: 83 }
      RK1_DF01: { id: 84 }
      UK1_DF01: { id: 85 }
    files:
      EF05:
        title: [Addresses, 地址信息]
        structure: tagged
        read: RK1_DF01
        write: UK1_DF01
        writeForm: cipher-mac
        fields:
          addressType1: { tag: 15, type: cn, length: 1, label: [Address type 1, 地址类别1] }
          address1: { tag: 16, type: ans, length: 100, label: [Address 1, 地址1, Address, 地址, 住址, 家庭住址, 现住址] }
          addressType2: { tag: 17, type: cn, length: 1, label: [Address type 2, 地址类别2] }
          address2: { tag: 18, type: ans, length: 100, label: [Address 2, 地址2] }
      EF06:
        title: [Contacts, 联系人信息]
        structure: tagged
        read: RK1_DF01
        write: UK1_DF01
        writeForm: cipher-mac
        fields:
          contactName1: { tag: 19, type: ans, length: 30, label: [Contact 1 name, 联系人姓名1] }
          contactRelationship1: { tag: 1A, type: cn, length: 1, label: [Contact 1 relationship, 联系人关系1] }
          contactPhone1: { tag: 1B, type: ans, length: 20, label: [Contact 1 phone, 联系人电话1] }
          contactName2: { tag: 1C, type: ans, length: 30, label: [Contact 2 name, 联系人姓名2] }
          contactRelationship2: { tag: 1D, type: cn, length: 1, label: [Contact 2 relationship, 联系人关系2] }
          contactPhone2: { tag: 1E, type: ans, length: 20, label: [Contact 2 phone, 联系人电话2] }
          contactName3: { tag: 1F, type: ans, length: 30, label: [Contact 3 name, 联系人姓名3] }
          contactRelationship3: { tag: 20, type: cn, length: 1, label: [Contact 3 relationship, 联系人关系3] }
          contactPhone3: { tag: 21, type: ans, length: 20, label: [Contact 3 phone, 联系人电话3] }
      EF07:
        title: [Education and occupation, 职业婚姻信息]
        structure: tagged
        read: RK1_DF01
        write: UK1_DF01
        writeForm: cipher-mac
        fields:
          education: { tag: 22, type: cn, length: 1, label: [Education code, 文化程度代码] }
          maritalStatus: { tag: 23, type: cn, length: 1, label: [Marital status code, 婚姻状况代码] }
          occupation: { tag: 24, type: ans, length: 3, label: [Occupation code, 职业代码] }
      EF08:
        title: [Documents, 证件记录信息]
        structure: tagged
        read: RK1_DF01
        write: UK1_DF01
        writeForm: cipher-mac
        fields:
          documentType: { tag: 25, type: cn, length: 1, label: [Document type, 证件类别] }
          documentNumber: { tag: 26, type: ans, length: 18, label: [Document number, 证件号码] }
          healthRecordNumber: { tag: 27, type: ans, length: 17, label: [Health record number, 健康档案编号] }
          ruralSchemeNumber: { tag: 28, type: ans, length: 18, label: [Rural co-operative scheme number, 新农合证号] }

  DF02:
    title: [Basic health data, 基础健康数据]
    parent: DDF1
    dfName: 915600013201
    application: true
    keys:
      STK_DF02: { role: messaging, id: 82 }
      LK_DF02: { role: block-application, id: 83 }
      RK1_DF02: { id: 84 }
      UK1_DF02: { id: 85 }
      UK2_DF02: { id: 86 }
      UK3_DF02: { id: 87 }
    files:
      EF05:
        title: [Clinical basics, 临床基本数据]
        structure: tagged
        read: RK1_DF02
        write: UK1_DF02
        writeForm: cipher-mac
        fields:
          aboGroup: { tag: 29, type: number, length: 1, label: [ABO group, ABO血型代码], empty: FF }
          rhGroup: { tag: 2A, type: cn, length: 1, label: [Rh group, RH血型代码] }
          asthma: { tag: 2B, type: number, length: 1, label: [Asthma flag, 哮喘标志] }
          heartDisease: { tag: 2C, type: number, length: 1, label: [Heart disease flag, 心脏病标志] }
          vascularDisease: { tag: 2D, type: number, length: 1, label: [Vascular disease flag, 心脑血管病标志] }
          epilepsy: { tag: 2E, type: number, length: 1, label: [Epilepsy flag, 癫痫病标志] }
          clottingDisorder: { tag: 2F, type: number, length: 1, label: [Clotting disorder flag, 凝血紊乱标志] }
          diabetes: { tag: 30, type: number, length: 1, label: [Diabetes flag, 糖尿病标志] }
          glaucoma: { tag: 31, type: number, length: 1, label: [Glaucoma flag, 青光眼标志] }
          dialysis: { tag: 32, type: number, length: 1, label: [Dialysis flag, 透析标志] }
          organTransplant: { tag: 33, type: number, length: 1, label: [Organ transplant flag, 器官移植标志] }
          missingOrgan: { tag: 34, type: number, length: 1, label: [Missing organ flag, 器官缺失标志] }
          prosthesis: { tag: 35, type: number, length: 1, label: [Removable prosthesis flag, 可装卸的义肢标志] }
          pacemaker: { tag: 36, type: number, length: 1, label: [Pacemaker flag, 心脏起搏器标志] }
          otherAlert: { tag: 37, type: ans, length: 40, label: [Other medical alert, 其他医学警示名称] }
      EF06:
        title: [Mental illness, 特殊信息数据]
        structure: tagged
        read: RK1_DF02
        write: UK2_DF02
        writeForm: cipher-mac
        fields:
          mentalIllness: { tag: 38, type: number, length: 1, label: [Mental illness flag, 精神病标志] }
      EF07:
        title: [Allergies, 过敏基本数据]
        structure: cyclic
        read: RK1_DF02
        write: UK3_DF02
        writeForm: cipher-mac
        records: 3
        fields:
          allergen: { type: ans, length: 20, label: [Allergen, 过敏物质名称] }
          reaction: { type: ans, length: 100, label: [Allergic reaction, 过敏反应] }
      EF08:
        title: [Vaccinations, 免疫基本数据]
        structure: cyclic
        read: RK1_DF02
        write: UK3_DF02
        writeForm: cipher-mac
        records: 10
        fields:
          vaccine: { type: ans, length: 20, label: [Vaccine, 免疫接种名称] }
          vaccinationDate: { type: date, label: [Vaccination date, 免疫接种时间] }

  DF03:
    title: [Visits, 管理数据]
    parent: DDF1
    dfName: 915600013202
    application: true
    keys:
      STK_DF03: { role: messaging, id: 82 }
      LK_DF03: { role: block-application, id: 83 }
      RK1_DF03: { id: 84 }
      UK1_DF03: { id: 85 }
      UK2_DF03: { id: 86 }
    files:
      EF05:
        title: [Inpatient index, 住院信息索引]
        structure: index
        read: RK1_DF03
        write: UK1_DF03
        writeForm: mac
        erase: UK2_DF03
        visits: { kind: inpatient, files: [EE01, EE02, EE03, EE04, EE05] }
      EF06:
        title: [Outpatient index, 门诊信息索引]
        structure: index
        read: RK1_DF03
        write: UK1_DF03
        writeForm: mac
        erase: UK2_DF03
        visits: { kind: outpatient, files: [ED01, ED02, ED03, ED04, ED05] }
      EE01:
        title: [Inpatient visit 1, 住院信息1]
        structure: binary
        read: RK1_DF03
        write: UK1_DF03
        fields:
          hospitalName: { type: ans, length: 70, label: [Hospital name, 住院机构名称] }
          hospitalCode: { type: ans, length: 10, label: [Hospital organisation code, 住院机构组织机构代码] }
          admissionDate: { type: date, label: [Admission date, 入院日期] }
          stays: { type: cn, length: 2, label: [Number of stays, 住院患者住院次数] }
          caseNumber: { type: ans, length: 18, label: [Case number, 病案号] }
          admittingDepartment: { type: ans, length: 50, label: [Admitting department, 住院患者入院科室名称] }
          admissionCondition: { type: cn, length: 1, label: [Condition on admission, 住院患者入院病情] }
          hospitalInfection: { type: ans, length: 50, label: [Hospital infection name, 住院患者医院感染名称] }
          externalCause: { type: ans, length: 7, label: [External cause of injury or poisoning, 损伤和中毒外部原因] }
          diagnosis:
            repeat: 3
            label: [Diagnosis, 诊断]
            fields:
              serologyTest: { type: cn, length: 1, label: [serology test code, 血清学检查项目代码] }
              serologyResult: { type: cn, length: 1, label: [serology result code, 血清学检查结果代码] }
              name: { type: ans, length: 50, label: [name, 疾病名称] }
              code: { type: ans, length: 7, label: [code, 疾病代码] }
              confirmedDate: { type: date, label: [date confirmed, 确诊日期] }
              agreement: { type: ans, length: 20, label: [agreement, 符合情况详细描述] }
              agreementCode: { type: cn, length: 1, label: [agreement code, 符合情况代码] }
              type: { type: ans, length: 20, label: [type, 类型详细描述] }
              typeCode: { type: cn, length: 1, label: [type code, 类型代码] }
              outcome: { type: cn, length: 1, label: [outcome code, 治疗结果代码] }
              operationName: { type: ans, length: 80, label: [operation name, 手术操作名称] }
              operationCode: { type: ans, length: 5, label: [operation code, 手术操作代码] }
              operationDate: { type: date, label: [operation date, 手术操作日期] }
              anaesthesia: { type: ans, length: 50, label: [anaesthesia method, 麻醉方法] }
              anaesthesiaCode: { type: cn, length: 1, label: [anaesthesia code, 麻醉方法代码] }
              woundHealing: { type: cn, length: 1, label: [wound healing grade, 手术切口愈合等级代码] }
          transfusion:
            repeat: 4
            label: [Transfusion, 输血]
            fields:
              product: { type: cn, length: 1, label: [product code, 品种代码] }
              amount: { type: cn, length: 2, label: [amount, 数量] }
              unit: { type: ans, length: 10, label: [unit, 计量单位] }
          resuscitations: { type: cn, length: 2, label: [Resuscitations, 住院患者抢救次数] }
          successfulResuscitations: { type: cn, length: 2, label: [Successful resuscitations, 住院患者抢救成功次数] }
          dischargeDate: { type: date, label: [Discharge date, 出院日期] }
          dischargingDepartment: { type: ans, length: 50, label: [Discharging department, 住院患者出院科室名称] }
          days: { type: cn, length: 3, label: [Days in hospital, 住院患者住院天数] }
          autopsy: { type: number, length: 1, label: [Autopsy flag, 住院患者尸检标志] }
          followUp: { type: number, length: 1, label: [Follow-up flag, 住院患者随诊标志] }
          paymentMethod: { type: cn, length: 1, label: [Payment method code, 医疗付款方式代码] }
          charge:
            repeat: 20
            label: [Charge, 住院费用]
            fields:
              className: { type: ans, length: 20, label: [class name, 分类名称] }
              classCode: { type: ans, length: 1, label: [class code, 分类代码] }
              amount: { type: cn, length: 5, label: [amount, 金额] }
          totalCost: { type: cn, length: 5, label: [Total cost, 住院总费用] }
          bedCost: { type: cn, length: 5, label: [Bed cost, 床位费] }
          nursingCost: { type: cn, length: 5, label: [Nursing cost, 住院护理费] }
          westernDrugCost: { type: cn, length: 5, label: [Western drug cost, 住院西药费] }
          chineseDrugCost: { type: cn, length: 5, label: [Chinese drug cost, 住院中药费] }
          laboratoryCost: { type: cn, length: 5, label: [Laboratory cost, 住院化验费] }
          treatmentCost: { type: cn, length: 5, label: [Treatment cost, 住院诊疗费] }
          surgeryCost: { type: cn, length: 5, label: [Surgery cost, 住院手术费] }
          examinationCost: { type: cn, length: 5, label: [Examination cost, 住院检查费] }
          otherCost: { type: cn, length: 5, label: [Other cost, 其他住院费用] }
          signature: { type: bytes, length: 64, label: [Signature, 交易信息签名] }
          samCertificate: { type: bytes, length: 190, label: [SAM certificate, SAM卡证书] }
      EE02: { like: EE01, title: [Inpatient visit 2, 住院信息2] }
      EE03: { like: EE01, title: [Inpatient visit 3, 住院信息3] }
      EE04: { like: EE01, title: [Inpatient visit 4, 住院信息4] }
      EE05: { like: EE01, title: [Inpatient visit 5, 住院信息5] }
      ED01:
        title: [Outpatient visit 1, 门诊信息1]
        structure: binary
        read: RK1_DF03
        write: UK1_DF03
        fields:
          clinicName: { type: ans, length: 70, label: [Clinic name, 就诊机构名称] }
          clinicCode: { type: ans, length: 10, label: [Clinic organisation code, 就诊机构组织机构代码] }
          visitTime: { type: datetime, label: [Visit date and time, 就诊日期时间] }
          outpatientNumber: { type: ans, length: 18, label: [Outpatient number, 门诊号] }
          department: { type: ans, length: 50, label: [Department, 就医科室名称] }
          paymentMethod: { type: cn, length: 1, label: [Payment method code, 医疗付款方式代码] }
          symptom:
            repeat: 5
            label: [Symptom, 症状]
            fields:
              name: { type: ans, length: 50, label: [name, 名称] }
              code: { type: ans, length: 5, label: [code, 代码] }
              diagnosisDate: { type: date, label: [diagnosis date, 诊断日期] }
              diagnosisName: { type: ans, length: 50, label: [diagnosis name, 门诊诊断名称] }
              diagnosisCode: { type: ans, length: 7, label: [diagnosis code, 门诊诊断代码] }
              onsetTime: { type: datetime, label: [onset date and time, 发病日期时间] }
              duration: { type: cn, length: 2, label: [duration, 持续时间] }
          test:
            repeat: 10
            label: [Test, 检查检验]
            fields:
              name: { type: ans, length: 80, label: [name, 项目名称] }
              resultCode: { type: cn, length: 1, label: [result code, 结果代码] }
              result: { type: cn, length: 5, label: [numeric result, 定量结果] }
              unit: { type: ans, length: 20, label: [unit, 计量单位] }
              code: { type: ans, length: 20, label: [item code, 项目代码] }
          drug:
            repeat: 5
            label: [Drug, 药物]
            fields:
              name: { type: ans, length: 50, label: [name, 名称] }
              form: { type: cn, length: 1, label: [form code, 剂型代码] }
              days: { type: cn, length: 3, label: [days, 用药天数] }
              frequency: { type: ans, length: 20, label: [frequency, 使用频率] }
              doseUnit: { type: ans, length: 6, label: [dose unit, 剂量单位] }
              singleDose: { type: cn, length: 3, label: [single dose, 次剂量] }
              totalDose: { type: cn, length: 6, label: [total dose, 总剂量] }
              route: { type: cn, length: 2, label: [route code, 使用途径代码] }
          operation:
            repeat: 3
            label: [Operation, 手术操作]
            fields:
              name: { type: ans, length: 80, label: [name, 名称] }
              code: { type: ans, length: 5, label: [code, 代码] }
              date: { type: date, label: [date, 日期] }
          charge:
            repeat: 10
            label: [Charge, 门诊费用]
            fields:
              className: { type: ans, length: 20, label: [class name, 分类名称] }
              classCode: { type: cn, length: 1, label: [class code, 分类代码] }
              amount: { type: cn, length: 4, label: [amount, 金额] }
          signature: { type: bytes, length: 64, label: [Signature, 交易信息签名] }
          samCertificate: { type: bytes, length: 190, label: [SAM certificate, SAM卡证书] }
      ED02: { like: ED01, title: [Outpatient visit 2, 门诊信息2] }
      ED03: { like: ED01, title: [Outpatient visit 3, 门诊信息3] }
      ED04: { like: ED01, title: [Outpatient visit 4, 门诊信息4] }
      ED05: { like: ED01, title: [Outpatient visit 5, 门诊信息5] }
